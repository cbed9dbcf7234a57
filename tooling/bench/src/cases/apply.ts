import type { RemoteDataAdapter } from '@valise/client'
import { makeChanges, mixedChanges } from '../data/mixed-changes.js'
import { makeOrders } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race } from '../harness/race.js'
import { startService, type Route } from '../server/start-service.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const orders = makeOrders(10_000 * setting.scale)
  const changes = mixedChanges(orders)
  const service = await startService(setting, orders)
  const applying = (adapter: RemoteDataAdapter) => async () => {
    await service.reset()
    const table = await adapter.getTable('orders')
    makeChanges(table, changes)
    return () => adapter.applyChanges([table])
  }
  const posting = (route: Route) => async () => {
    await service.reset()
    return () => service.post(route, changes)
  }
  const figures = await race<unknown>(
    setting,
    {
      Valise: applying(service.adapter),
      'Valise, no receipts': applying(service.withoutReceipts),
      'Kysely, row by row': posting('row-by-row'),
      'hand-written unnest': posting('unnest'),
      'unnest, same guarantees': posting('same-guarantees'),
    },
    { digest: () => service.digest() },
  )
  const targets = [
    { peer: 'Kysely, row by row', lead: 5 },
    { peer: 'hand-written unnest', within: 2 },
  ]
  yield { title: `Apply ${orders.length} mixed changes over HTTP`, unit: 'ms', figures, targets }
  if (setting.alone) yield await service.peakMemory()
}
