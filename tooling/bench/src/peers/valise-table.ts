import type { DataTable } from '@valise/datatable'
import { sumOf, type ClientTable } from './client-table.js'

export function valiseTable(table: DataTable): ClientTable {
  const byId = table.buildIndexForField('id')
  return {
    rowCount: table.rowCount,
    sort(field) {
      const rows = table.rowsSortedByField(field)
      return () => rows.map((row) => row.get(field))
    },
    update(ids, quantity) {
      for (const id of ids) byId.rowWithValue(id)!.set('quantity', quantity)
    },
    sumByKey: (ids) => sumOf(ids, (id) => byId.rowWithValue(id)!.get('quantity')),
    indexCustomers() {
      const index = table.buildIndexForField('customer')
      return (customers) =>
        sumOf(customers, (id) => sumOf(index.rowsWithValue(id), (row) => row.get('quantity')))
    },
  }
}
