import { createHash } from 'node:crypto'
import { fromBin2, toBin2 } from '../data/bin2.js'
import { makeOrders, ROW_COUNT, tableOf } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { mapValues, race, releaseIfAlone } from '../harness/race.js'
import type { ClientTable } from '../peers/client-table.js'
import { clientTables } from '../peers/client-tables.js'
import { valiseTable } from '../peers/valise-table.js'

const ahead = [{ peer: 'best', lead: 1 }]

export async function* run(setting: Setting): AsyncIterable<Result> {
  const rowCount = ROW_COUNT * setting.scale
  const orders = makeOrders(rowCount)
  const packet = await toBin2(tableOf(orders))
  releaseIfAlone(setting, orders)
  const peers = setting.alone ? {} : clientTables
  const loadPacket = async (): Promise<ClientTable> => valiseTable(await fromBin2(packet))
  // Every peer can find a row by its key once it is loaded, so this builds that index too.
  const usable = (table: ClientTable): ClientTable => (table.sumByKey([1]), table)

  const { 'Valise, from objects': fromObjects, ...loads } = await race(
    setting,
    {
      Valise: () => async () => usable(await loadPacket()),
      'Valise, from objects': () => () => usable(valiseTable(tableOf(orders))),
      ...mapValues(peers, (load) => () => async () => usable(await load(orders))),
    },
    { digest: (table) => table.rowCount, expected: rowCount, rounds: 3 },
  )
  const targets = [{ peer: 'best', lead: 20 }]
  yield { title: 'Load: Valise a packet, the peers objects', unit: 'ms', figures: loads, targets }
  if (fromObjects !== undefined) {
    const figures = { ...loads, Valise: fromObjects }
    yield { title: 'Load: all from the same objects', unit: 'ms', figures, targets }
  }

  const tables: Record<string, ClientTable> = { Valise: await loadPacket() }
  for (const [name, load] of Object.entries(peers)) tables[name] = await load(orders)
  const options = { rounds: 5, collect: false }

  for (const [field, kind] of [
    ['customer', 'an integer'],
    ['city', 'text'],
  ] as const) {
    const contenders = mapValues(tables, (table) => () => () => table.sort(field))
    const digest = (read: () => unknown[]): string =>
      createHash('sha1').update(read().join()).digest('hex')
    const figures = await race(setting, contenders, { ...options, digest, rounds: 3 })
    yield { title: `Sort by ${kind}`, unit: 'ms', figures, targets: ahead }
  }

  /** A tenth of the rows, in no order, and other ones in each round. */
  const count = rowCount / 10
  const idsIn = (round: number): number[] =>
    Array.from({ length: count }, (_, at) => ((at * 7919) % count) * 10 + round + 1)
  const sums = { ...options, digest: (sum: number) => sum }

  const byKey = mapValues(tables, (table) => (round: number) => {
    const ids = idsIn(round)
    return () => table.sumByKey(ids)
  })
  const found = await race(setting, byKey, sums)
  yield { title: `${count} lookups by key`, unit: 'ms', figures: found, targets: ahead }

  const updates = mapValues(tables, (table) => (round: number) => {
    const ids = idsIn(round)
    return () => (table.update(ids, 1000), () => table.sumByKey(ids))
  })
  const checked = { ...options, digest: (sum: () => number) => sum(), expected: count * 1000 }
  const updated = await race(setting, updates, checked)
  yield { title: `${count} tracked updates`, unit: 'ms', figures: updated, targets: ahead }

  const customers = Array.from({ length: count }, (_, at) => ((at * 7919) % count) + 1)
  const indexed = Object.entries(tables).filter(([, table]) => table.indexCustomers)
  const byIndex = mapValues(Object.fromEntries(indexed), (table) => {
    const sum = table.indexCustomers!()
    return () => () => sum(customers)
  })
  const figures = await race(setting, byIndex, sums)
  yield { title: `${count} lookups of ten rows in an index`, unit: 'ms', figures, targets: ahead }
}
