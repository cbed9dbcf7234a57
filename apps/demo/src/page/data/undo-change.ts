import type { DataTableRow, AnyDataTable } from '@valise/client'
import type { SalesTables } from './link-tables.js'

/** Takes back a row's change, with any that would otherwise be left pointing at nothing. */
export function undoChange(tables: SalesTables, row: DataTableRow): void {
  const links: [master: AnyDataTable, detail: AnyDataTable, foreignKey: string][] = [
    [tables.customers, tables.orders, 'customer_id'],
    [tables.orders, tables.lines, 'order_id'],
  ]
  const { table, state } = row
  const values = row.toObject()
  if (state === 'unchanged' || state === 'detached') return
  table.cancelChangeForRow(row)

  // A new master takes its details with it. A deleted one comes back with them, or for them.
  for (const [master, detail, foreignKey] of links) {
    const undoAll = (other: AnyDataTable, matches: (row: DataTableRow) => boolean): void =>
      other.changedRows.filter(matches).forEach((each) => undoChange(tables, each))
    if (table === master && state !== 'modified') {
      undoAll(detail, (each) => each.get(foreignKey) === values.id)
    }
    if (table === detail && state === 'deleted') {
      undoAll(master, (each) => each.state === 'deleted' && each.get('id') === values[foreignKey])
    }
  }
}
