import { BasicIndex, createCollection, createTransaction } from '@tanstack/db'
import type { Order } from '../data/orders.js'
import { sumOf, type ClientTable } from './client-table.js'

/** The rows arrive through `sync`, as from a server. An open transaction tracks changes. */
export async function tanstackTable(orders: readonly Order[]): Promise<ClientTable> {
  const collection = createCollection<Order, number>({
    getKey: (order) => order.id,
    gcTime: 0,
    sync: {
      sync({ begin, write, commit, markReady }) {
        begin()
        for (const value of orders) write({ type: 'insert', value })
        void commit()
        markReady()
      },
    },
  })
  await collection.preload()
  const quantityOf = (id: number): unknown => collection.get(id)!.quantity
  return {
    rowCount: collection.size,
    // A live query with `orderBy` takes many times as long on this many rows.
    sort(field) {
      const rows = collection.toArray.sort((a, b) =>
        a[field] < b[field] ? -1 : +(a[field] > b[field]),
      )
      return () => rows.map((row) => row[field])
    },
    update(ids, quantity) {
      createTransaction({ autoCommit: false, mutationFn: async () => {} }).mutate(() => {
        collection.update([...ids], (drafts) => {
          for (const draft of drafts) draft.quantity = quantity
        })
      })
    },
    sumByKey: (ids) => sumOf(ids, quantityOf),
    indexCustomers() {
      const index = collection.createIndex((order) => order.customer, { indexType: BasicIndex })
      return (customers) => sumOf(customers, (id) => sumOf(index.lookup('eq', id), quantityOf))
    },
  }
}
