import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Runner } from './runner.js'
import { es5Tests } from './suite.js'

const TARGET = 0.97

const checkout = process.env.TEST262_DIR
if (!checkout || !existsSync(join(checkout, 'harness', 'assert.js'))) {
  console.error('Set TEST262_DIR to a checkout of https://github.com/tc39/test262.')
  process.exit(2)
}

const { values, positionals } = parseArgs({
  options: { async: { type: 'boolean' } },
  allowPositionals: true,
})
const runner = new Runner(checkout, values.async ?? false)
const failuresByKind = new Map<string, number>()
let total = 0
let passed = 0

for (const test of es5Tests(checkout, positionals[0])) {
  const failure = await runner.run(test)
  total++
  if (failure) {
    failuresByKind.set(failure.kind, (failuresByKind.get(failure.kind) ?? 0) + 1)
    console.log(`FAIL ${test.path} [${failure.kind}] ${failure.message.slice(0, 200)}`)
  } else {
    passed++
  }
}

for (const [kind, count] of failuresByKind) console.log(`${count} failed: ${kind}`)
console.log(
  total
    ? `${passed} of ${total} passed (${((100 * passed) / total).toFixed(2)} %)`
    : 'No test matched.',
)
process.exitCode = passed / total >= TARGET ? 0 : 1
