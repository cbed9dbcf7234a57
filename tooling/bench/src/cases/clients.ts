import { where, type RemoteDataAdapter } from '@valise/client'
import { makeChanges, mixedChanges } from '../data/mixed-changes.js'
import { makeOrders, type Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { mapValues, percentile, race, type Contender } from '../harness/race.js'
import type { Changes } from '../server/database.js'
import { startService } from '../server/start-service.js'

const CLIENTS = 50
const SAVES = 20
const CHANGES = 5

/** Gets a client ready to work on its own rows, and returns how it saves. */
type Connect = (own: readonly Order[]) => Promise<(changes: Changes) => Promise<unknown>>

export async function* run(setting: Setting): AsyncIterable<Result> {
  const orders = makeOrders(CLIENTS * SAVES * CHANGES)
  const service = await startService(setting, orders)
  const through =
    (adapter: RemoteDataAdapter): Connect =>
    async (own) => {
      const ids = own.map(({ id }) => id)
      const table = await adapter.getTable('orders', { where: where('id', 'in', ids) })
      return (changes) => (makeChanges(table, changes), adapter.applyChanges([table]))
    }
  const clients: Record<string, Connect> = {
    Valise: through(service.adapter),
    'Valise, no receipts': through(service.withoutReceipts),
    'hand-written Kysely': async () => (changes) => service.post('row-by-row', changes),
    'unnest, same guarantees': async () => (changes) => service.post('same-guarantees', changes),
  }

  const latencies = mapValues(clients, (): number[] => [])
  const contenders = mapValues(clients, (connect, name): Contender<unknown> => async (round) => {
    await service.reset()
    const sessions = split(orders, CLIENTS).map(async (own) => {
      const save = await connect(own)
      const batches = split(own, SAVES).map(mixedChanges)
      return async () => {
        for (const changes of batches) {
          const start = performance.now()
          await save(changes)
          if (round > 0) latencies[name]!.push(performance.now() - start)
        }
      }
    })
    const ready = await Promise.all(sessions)
    return () => Promise.all(ready.map((session) => session()))
  })

  yield {
    title: `${CLIENTS} clients each save ${CHANGES} changes, ${SAVES} times`,
    unit: 'ms',
    figures: await race(setting, contenders, { digest: () => service.digest(), rounds: 5 }),
    targets: [{ peer: 'hand-written Kysely', within: 1.5 }],
  }
  for (const percent of [50, 99]) {
    const figures = mapValues(latencies, (times) => percentile(times, percent))
    yield { title: `One of those saves, p${percent}`, unit: 'ms', figures }
  }
}

function split<T>(items: readonly T[], parts: number): T[][] {
  const size = items.length / parts
  return Array.from({ length: parts }, (_, at) => items.slice(at * size, (at + 1) * size))
}
