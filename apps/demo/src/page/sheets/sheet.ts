import type { DataTableRow } from '@valise/client'
import type { AnyDataTable, SortKeys } from '@valise/datatable'
import type { AnyRow, Value } from '@valise/protocol'

export interface Column<Row extends object = AnyRow> {
  readonly field: keyof Row & string
  readonly label: string
  /** The least width, in pixels. */
  readonly width: number
  /** How values look. Text and lookups, which have no kind, share any spare width. */
  readonly kind?: 'key' | 'number' | 'money' | 'percent' | 'date' | 'tag'
  /** For a lookup, the field that holds the key. */
  readonly source?: keyof Row & string
  /** `true` sets the field; a function does the editing itself. */
  readonly edit?: true | ((row: DataTableRow<Row>, value: Value) => void)
  readonly groups?: boolean
}

/** How the page shows a table: in a grid, among the pending changes and in the conflict dialog. */
export interface Sheet<Row extends object = AnyRow> {
  readonly table: AnyDataTable
  /** What one row is called. */
  readonly noun: string
  readonly columns: readonly Column<Row>[]
  readonly sortedBy?: SortKeys<Row>
  /** The field that tells a person which row this is. */
  readonly titleField?: keyof Row & string
}

/** Checks a sheet against its row type. The components that show it then serve any table. */
export function defineSheet<Row extends object>(sheet: Sheet<Row>): Sheet {
  return sheet as unknown as Sheet
}

/** The field that a column's edits go to. */
export function storedField(column: Column): string {
  return column.source ?? column.field
}
