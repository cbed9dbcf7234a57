import { IndexedDbBriefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync } from '@valise/client'

export let sync: Sync
/** How many writing transactions this tab has begun, and how many requests it has made. */
export const activity = { writes: 0, requests: 0 }

const { transaction } = IDBDatabase.prototype
IDBDatabase.prototype.transaction = function (stores, mode, options) {
  if (mode === 'readwrite') activity.writes++
  return transaction.call(this, stores, mode, options)
}

export async function open(url: string, paused: boolean): Promise<void> {
  sync = await Sync.open({
    adapter: new RemoteDataAdapter(url, {
      fetch: (to, init) => (activity.requests++, fetch(to, init)),
    }),
    briefcase: await IndexedDbBriefcase.open('shop'),
    tables: ['orders', 'lines'],
    pushDelayMs: 5,
    maxRetryDelayMs: 50,
    pollIntervalMs: Infinity,
    paused,
  })
}

/** Adds an order with one line, both marked with the name. */
export function addOrder(name: string): void {
  const order = sync.table('orders').addNewRow({ customer: name })
  sync.table('lines').addNewRow({ order_id: order.get('id'), item: name })
}

/** Adds orders a moment apart, and edits each once more while it may be on its way. */
export async function addOrders(prefix: string, count: number): Promise<void> {
  for (let at = 0; at < count; at++) {
    addOrder(`${prefix} ${at}`)
    const order = sync.table('orders').rows.at(-1)!
    await new Promise((resolve) => setTimeout(resolve, at * 5))
    order.set('qty', 2)
  }
  await sync.save()
}

export function view(): { status: string; orders: unknown[][] } {
  const orders = sync.table('orders').rows.map((row) => Object.values(row.toObject()))
  return { status: sync.status.state, orders: orders.sort(([a], [b]) => Number(a) - Number(b)) }
}
