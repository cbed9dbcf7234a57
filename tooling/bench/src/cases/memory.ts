import { setImmediate } from 'node:timers/promises'
import { fromBin2, toBin2 } from '../data/bin2.js'
import { makeOrders, ROW_COUNT, tableOf, type Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { collectGarbage, mapValues } from '../harness/race.js'
import { clientTables } from '../peers/client-tables.js'
import { codecs } from '../peers/codecs.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const count = ROW_COUNT * setting.scale
  const packet = await toBin2(tableOf(makeOrders(count)))
  const json = codecs.JSON.encode(makeOrders(count))
  // Decoded anew for each, so that nobody's strings and dates are on another's account.
  const objects = (): Order[] => codecs.JSON.decode(json) as Order[]

  const holders: Record<string, () => Promise<{ rowCount: number }> | { rowCount: number }> = {
    Valise: () => fromBin2(packet),
    async 'Valise, with every row'() {
      const table = await fromBin2(packet)
      return { table, rowCount: table.rows.length }
    },
    'Valise, from objects': () => tableOf(objects()),
    'plain objects'() {
      const rows = objects()
      return { rows, rowCount: rows.length }
    },
    ...mapValues(clientTables, (load) => () => load(objects())),
  }
  // All are kept to the end, so that what one frees late is not taken off the next.
  const held = []
  const figures: Record<string, number> = {}
  for (const [name, hold] of Object.entries(holders)) {
    const before = await bytesInUse()
    held.push(await hold())
    figures[name] = ((await bytesInUse()) - before) / 1e6
  }
  if (held.some(({ rowCount }) => rowCount !== count)) throw new Error('A table lacks rows.')
  const targets = [{ peer: 'plain objects', within: 0.5 }]
  yield { title: 'Heap and buffers of a fetched table', unit: 'MB', figures, targets }
}

async function bytesInUse(): Promise<number> {
  // Buffers are freed some time after the collection that finds them dead.
  for (let pass = 0; pass < 3; pass++) {
    await setImmediate()
    collectGarbage()
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}
