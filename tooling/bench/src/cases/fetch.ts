import type { DataTable } from '@valise/datatable'
import { digestRows } from '../data/digest-rows.js'
import { revive } from '../data/orders-json.js'
import { makeOrders, ROW_COUNT, type Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race, releaseIfAlone, type Contender } from '../harness/race.js'
import { startService } from '../server/start-service.js'

type Rows = DataTable | Order[]

export async function* run(setting: Setting): AsyncIterable<Result> {
  const rowCount = ROW_COUNT * setting.scale
  const orders = makeOrders(rowCount)
  const expected = digestRows(orders)
  const service = await startService(setting, orders)
  releaseIfAlone(setting, orders)
  const { adapter } = service
  const getJson = async (path: string): Promise<Order[]> =>
    revive(await (await fetch(service.url + path)).json())

  yield {
    title: `Fetch ${rowCount} rows over HTTP`,
    unit: 'ms',
    figures: await race<Rows>(
      setting,
      {
        Valise: () => () => adapter.getTable('orders'),
        'pg and JSON': () => () => getJson('/orders'),
        'pg and JSON, gzipped': () => () => getJson('/gzip/orders'),
      },
      { digest: digestRows, expected, rounds: 5 },
    ),
    targets: [{ peer: 'best', lead: 1.5 }],
  }

  const table = await adapter.getTable('orders')
  const kilobytes: Record<string, number> = {}
  /** Changes ten rows, other ones in each round, for whichever contender comes first. */
  const afterTenChanges =
    (name: string, get: () => Promise<DataTable>): Contender<Rows> =>
    async (round) => {
      const ids = Array.from({ length: 10 }, (_, at) => (at * rowCount) / 10 + round + 1)
      await service.query(`update orders set quantity = 0 where id in (${ids}) and quantity > 0`)
      const before = await service.traffic()
      return async () => {
        const rows = await get()
        kilobytes[name] = ((await service.traffic()) - before) / 1000
        return rows
      }
    }
  const ways = {
    Valise: afterTenChanges('Valise', () => adapter.refresh([table]).then(() => table)),
    'a full fetch': afterTenChanges('a full fetch', () => adapter.getTable('orders')),
  }
  yield {
    title: 'Refresh after ten rows changed',
    unit: 'ms',
    figures: await race(setting, ways, { digest: digestRows, rounds: 5 }),
    targets: [{ peer: 'a full fetch', lead: 3 }],
  }
  const targets = [{ peer: 'a full fetch', within: 0.02 }]
  yield { title: 'Bytes of that refresh, both ways', unit: 'KB', figures: kilobytes, targets }
  if (setting.alone) yield await service.peakMemory()
}
