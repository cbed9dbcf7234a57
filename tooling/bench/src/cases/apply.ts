import { makeChanges, mixedChanges } from '../data/mixed-changes.js'
import { makeOrders } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { race } from '../harness/race.js'
import { startService } from '../server/start-service.js'

export async function* run(setting: Setting): AsyncIterable<Result> {
  const orders = makeOrders(10_000 * setting.scale)
  const changes = mixedChanges(orders)
  const service = await startService(setting, orders)
  const posting = (route: 'row-by-row' | 'unnest') => async () => {
    await service.reset()
    return () => service.post(route, changes)
  }
  const figures = await race<unknown>(
    setting,
    {
      async Valise() {
        await service.reset()
        const table = await service.adapter.getTable('orders')
        makeChanges(table, changes)
        return () => service.adapter.applyChanges([table])
      },
      'Kysely, row by row': posting('row-by-row'),
      'hand-written unnest': posting('unnest'),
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
