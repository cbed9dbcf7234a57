import type { DataTable } from '@valise/datatable'
import type { Changes } from '../server/database.js'
import type { Order } from './orders.js'

/** For every five of these rows: two inserts of copies, two updates and a delete. */
export function mixedChanges(orders: readonly Order[]): Changes {
  const among = (...places: number[]): Order[] => orders.filter((_, at) => places.includes(at % 5))
  return {
    inserts: among(0, 1).map(({ id, ...values }) => values),
    updates: among(2, 3).map(({ id, quantity }) => ({ id, from: quantity, to: quantity + 1 })),
    deletes: among(4),
  }
}

export function makeChanges(table: DataTable, { inserts, updates, deletes }: Changes): void {
  const byId = table.buildIndexForField('id')
  for (const values of inserts) table.addNewRow(values)
  for (const { id, to } of updates) byId.rowWithValue(id)!.set('quantity', to)
  for (const { id } of deletes) table.removeRow(byId.rowWithValue(id)!)
}
