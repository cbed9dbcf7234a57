import type { DataTable } from '@valise/datatable'
import { fromBin2, toBin2 } from '../data/bin2.js'
import { digestRows, type Grid } from '../data/digest-rows.js'
import { fields, makeOrders, ROW_COUNT, tableOf, type Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { mapValues, race, releaseIfAlone } from '../harness/race.js'
import { codecs, type Codec } from '../peers/codecs.js'

type Decoded = DataTable | Grid | Order[]

export async function* run(setting: Setting): AsyncIterable<Result> {
  const rowCount = ROW_COUNT * setting.scale
  const orders = makeOrders(rowCount)
  const [expected, nulls] = [digestRows(orders), countInObjects(orders)]
  const bin2 = await toBin2(tableOf(orders))
  releaseIfAlone(setting, orders)
  const peers: Record<string, Codec> = setting.alone ? {} : codecs
  const packets = mapValues(peers, ({ encode }) => encode(orders))

  yield {
    title: 'Size of the packet',
    unit: 'MB',
    figures: mapValues({ Valise: bin2, ...packets }, ({ length }) => length / 1e6),
  }

  yield {
    title: 'Packet to a usable table',
    unit: 'ms',
    figures: await race<Decoded>(
      setting,
      {
        Valise: () => () => fromBin2(bin2),
        ...mapValues(peers, (peer, name) => () => () => peer.decode(packets[name]!)),
      },
      { digest: digestRows, expected },
    ),
    targets: [
      { peer: 'JSON', lead: 6 },
      { peer: 'msgpackr', lead: 3 },
    ],
  }

  yield {
    title: 'The same, then reading every cell',
    unit: 'ms',
    figures: await race(
      setting,
      {
        Valise: () => async () => countInTable(await fromBin2(bin2)),
        ...mapValues(peers, (peer, name) => () => () => {
          const rows = peer.decode(packets[name]!)
          return Array.isArray(rows) ? countInObjects(rows) : countInGrid(rows)
        }),
      },
      { digest: (count) => count, expected: nulls },
    ),
    targets: [{ peer: 'JSON', lead: 1 }],
  }

  const built = tableOf(makeOrders(rowCount))
  const fetched = await fromBin2(bin2)
  const figures = await race(
    setting,
    {
      Valise: () => () => toBin2(built),
      'Valise, a fetched table': () => () => toBin2(fetched),
      ...mapValues(peers, (peer) => () => () => peer.encode(orders)),
    },
    {
      digest: async (packet, name) => digestRows(await (peers[name]?.decode ?? fromBin2)(packet)),
      expected,
    },
  )
  const targets = [
    { peer: 'JSON', lead: 5 },
    { peer: 'msgpackr', lead: 1.3 },
  ]
  yield { title: 'Table built from values to a packet', unit: 'ms', figures, targets }
  if (!setting.alone) return
  const copying = { copy: () => () => bin2.slice() }
  const copied = await race(setting, copying, {
    digest: ({ length }) => length,
    expected: bin2.length,
  })
  yield { title: 'A plain copy of the packet', unit: 'ms', figures: copied, isControl: true }
}

// Each of these reads every cell in the way that suits its rows, and counts the NULLs.

function countInTable(table: DataTable): number {
  let nulls = 0
  for (const row of table.rows) {
    for (let at = 0; at < fields.length; at++) if (row.getAt(at) === null) nulls++
  }
  return nulls
}

function countInGrid(grid: Grid): number {
  let nulls = 0
  for (let at = 0; at < fields.length; at++) {
    for (let row = 0; row < grid.rowCount; row++) if (grid.get(row, at) === null) nulls++
  }
  return nulls
}

function countInObjects(orders: readonly Order[]): number {
  let nulls = 0
  for (const order of orders) {
    for (const name in order) if (order[name as keyof Order] === null) nulls++
  }
  return nulls
}
