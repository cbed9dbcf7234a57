// Runs one case in a process of its own, so that no case inherits another's heap or compiled code.
import type { BenchCase, Result, Setting } from './bench-case.js'

const [name, json] = process.argv.slice(2)
const setting = JSON.parse(json!) as Setting
const { run } = (await import(`../cases/${name}.js`)) as { run: BenchCase }
const send = (result: Result): Promise<unknown> =>
  new Promise((resolve) => process.send!(result, resolve))

for await (const result of run(setting)) await send(result)
if (setting.alone) {
  const figures = { Valise: process.resourceUsage().maxRSS / 1000 }
  await send({ title: 'Peak memory, with the input and the checks', unit: 'MB', figures })
}
// Some peers leave timers running.
process.exit()
