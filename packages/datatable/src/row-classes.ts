import { ValiseError } from '@valise/protocol'
import { DataTableRow, type RowClass } from './data-table-row.js'

const registered = new Map<string, RowClass>()

export function registerRowClass(
  rowClass: abstract new (...args: never[]) => object,
  table: string,
): void {
  if (rowClass !== DataTableRow && !(rowClass?.prototype instanceof DataTableRow)) {
    throw new ValiseError('invalid-option', 'A row class has to extend DataTableRow.')
  }
  // It inherits the constructor.
  registered.set(table, rowClass as unknown as RowClass)
}

export function rowClassOf(table: string): RowClass {
  return registered.get(table) ?? DataTableRow
}
