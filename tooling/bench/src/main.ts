import { fork } from 'node:child_process'
import { once } from 'node:events'
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os'
import { parseArgs } from 'node:util'
import { startPostgres } from '@valise/test-support/postgres-server'
import type { Result, Setting } from './harness/bench-case.js'
import { describeResult, describeVerdict, judge, judgeGrowth } from './harness/report.js'

/** `grows`: part of `growth`. `database`: needs PostgreSQL. */
const cases: Record<string, { grows?: true; database?: true }> = {
  codec: { grows: true },
  memory: {},
  table: { grows: true },
  fetch: { grows: true, database: true },
  apply: { grows: true, database: true },
  clients: { database: true },
  briefcase: { grows: true },
  'indexed-db': {},
  xml: {},
  rules: {},
  bundle: {},
  bulk: { grows: true, database: true },
}
const everything = [...Object.keys(cases), 'growth']

const usage = `Usage: npm run bench -- [cases] [options]

Cases, all by default: ${everything.join(', ')}
"growth" runs Valise alone at one and at ten times the size: in the cases named with it, or else in all that have a size.

  --scale N   Multiplies the size of the data, for the peers too
  --cpu       Counts CPU time in the case's own process, for a busy machine. Leaves out servers and disks`

function readArguments(): { names: string[]; scale: number; cpuTime: boolean } {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: { scale: { type: 'string' }, cpu: { type: 'boolean' }, help: { type: 'boolean' } },
    })
    if (values.help) {
      console.log(usage)
      process.exit()
    }
    const unknown = positionals.find((name) => !everything.includes(name))
    if (unknown !== undefined) throw new Error(`There is no case "${unknown}".`)
    const scale = Number(values.scale ?? 1)
    if (![0.1, 1, 10].includes(scale)) throw new Error('--scale takes 0.1, 1 or 10.')
    const names = positionals.length > 0 ? positionals : everything
    return { names, scale, cpuTime: values.cpu ?? false }
  } catch (error) {
    console.error(`${error instanceof Error ? error.message : error}\n\n${usage}`)
    process.exit(2)
  }
}

/** With a collection before each run, V8 would take waiting contenders' code for unused, and flush it. */
async function runCase(name: string, setting: Setting, print: boolean): Promise<Result[]> {
  const child = fork(
    new URL('harness/case-process.ts', import.meta.url),
    [name, JSON.stringify(setting)],
    {
      execArgv: ['--import=tsx', '--expose-gc', '--no-flush-bytecode', '--max-old-space-size=8192'],
      signal: stopped.signal,
    },
  )
  const results: Result[] = []
  child.on('message', (result: Result) => {
    results.push(result)
    if (print) console.log(describeResult(result).join('\n'))
  })
  const [code] = await once(child, 'close')
  if (code !== 0) failed.push(name)
  return results
}

const { names, scale, cpuTime } = readArguments()
const compared = names.filter((name) => name !== 'growth')
const growing = (compared.length > 0 ? compared : Object.keys(cases)).filter(
  (name) => names.includes('growth') && cases[name]!.grows,
)
const stopped = new AbortController()
const failed: string[] = []
const verdicts: boolean[] = []

const machine = `${availableParallelism()} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`
console.log(`Node ${process.version} on ${machine}, load ${loadavg()[0]!.toFixed(1)}`)
const needsDatabase = [...compared, ...growing].some((name) => cases[name]!.database)
const postgres = needsDatabase ? await startPostgres() : undefined
// Without a handler the process would end at once, and leave the database's folder behind.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort())
try {
  const setting = { scale, cpuTime, alone: false, databaseUrl: postgres?.url ?? '' }
  for (const name of compared) {
    console.log(`\n${name}`)
    for (const { figures, targets = [] } of await runCase(name, setting, true)) {
      verdicts.push(...targets.map((target) => judge(figures, target).met))
    }
  }
  for (const name of growing) {
    console.log(`\n${name}, at ten times the size`)
    const small = await runCase(name, { ...setting, alone: true }, false)
    const large = await runCase(name, { ...setting, alone: true, scale: scale * 10 }, false)
    for (const [at, result] of large.slice(0, small.length).entries()) {
      const verdict = judgeGrowth(small[at]!, result)
      if (!result.isControl) verdicts.push(verdict.met)
      console.log(`  ${result.isControl ? `control ${verdict.text}` : describeVerdict(verdict)}`)
    }
  }
} catch (error) {
  if (!stopped.signal.aborted) throw error
  failed.push('all the rest')
} finally {
  await postgres?.stop()
}

console.log(`\n${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.`)
if (failed.length > 0) {
  console.error(`These cases did not finish: ${failed.join(', ')}.`)
  process.exitCode = 1
}
