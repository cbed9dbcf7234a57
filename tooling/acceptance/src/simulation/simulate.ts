// The long run: npm run simulate -- [--seeds 1000] [--from 1] [--seed 17] [--no-receipts]
import { parseArgs } from 'node:util'
import startDatabase from '@valise/test-support/postgres-setup'
import { Simulation } from './simulation.js'

/** Seeds that run at once, each on a database of its own, so that one's waits are another's turn. */
const LANES = 3
/** Timing is not seeded, so a seed that failed is given several chances to fail again. */
const REPEATS = 30
const MOST_JOURNALS = 5

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '1000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
    'no-receipts': { type: 'boolean' },
  },
})
const [count, first] = [values.seeds, values.seed ?? values.from].map(Number) as [number, number]
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(first)) {
  console.error('--seeds, --from and --seed take whole numbers.')
  process.exit(2)
}
const seeds = values.seed
  ? Array<number>(REPEATS).fill(first)
  : Array.from({ length: count }, (_, at) => first + at)
const planned = seeds.length
const totals = new Map<string, number>()
let [runs, failures] = [0, 0]

async function lane(): Promise<void> {
  const simulation = await Simulation.open(values['no-receipts'] ? { receipts: false } : {})
  for (let seed; (seed = seeds.shift()) !== undefined;) {
    const { problems, journal } = await simulation.run(seed)
    for (const [event, times] of journal.counts) totals.set(event, (totals.get(event) ?? 0) + times)
    if (++runs % 100 === 0) console.log(`${runs} runs, ${failures} failed`)
    if (problems.length === 0) continue
    if (++failures <= MOST_JOURNALS)
      console.log(journal.lines.map((line) => `  ${seed}| ${line}`).join('\n'))
    console.log(`Seed ${seed} failed. Run it again with: npm run simulate -- --seed ${seed}`)
    for (const problem of problems) console.log(`  ${problem}`)
  }
  await simulation.close()
}

// The runs under way finish, and the totals are printed.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (seeds.length = 0))
const stopDatabase = await startDatabase()
try {
  await Promise.all(Array.from({ length: LANES }, lane))
} finally {
  await stopDatabase?.()
}
console.table(Object.fromEntries([...totals].sort()))
console.log(`${runs} runs, ${failures} failed, in ${Math.round(performance.now() / 1000)} s`)
// Crashed programs leave timers behind.
process.exit(failures === 0 && runs === planned ? 0 : 1)
