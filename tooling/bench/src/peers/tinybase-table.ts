import { createCheckpoints, createIndexes, createStore, type Table } from 'tinybase'
import type { Order } from '../data/orders.js'
import { sumOf, type ClientTable } from './client-table.js'

/** A cell holds no dates or bigints, so they become numbers and strings. Checkpoints track changes. */
export function tinybaseTable(orders: readonly Order[]): ClientTable {
  const rows: Table = {}
  for (const order of orders) {
    rows[order.id] = {
      ...order,
      reference: String(order.reference),
      placed: order.placed.getTime(),
      shipped: order.shipped && order.shipped.getTime(),
    }
  }
  const store = createStore().setTable('orders', rows)
  const checkpoints = createCheckpoints(store)
  const quantityOf = (id: number | string): unknown => store.getCell('orders', `${id}`, 'quantity')
  return {
    rowCount: store.getRowCount('orders'),
    sort(field) {
      const ids = store.getSortedRowIds('orders', field)
      return () => ids.map((id) => store.getCell('orders', id, field))
    },
    update(ids, quantity) {
      store.transaction(() => {
        for (const id of ids) store.setCell('orders', `${id}`, 'quantity', quantity)
      })
      checkpoints.addCheckpoint()
    },
    sumByKey: (ids) => sumOf(ids, quantityOf),
    indexCustomers() {
      const indexes = createIndexes(store).setIndexDefinition('customer', 'orders', 'customer')
      return (customers) =>
        sumOf(customers, (id) => sumOf(indexes.getSliceRowIds('customer', `${id}`), quantityOf))
    },
  }
}
