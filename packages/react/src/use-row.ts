import type { DataTableRow, RowError, RowState } from '@valise/datatable'
import type { AnyRow } from '@valise/protocol'
import { useCallback } from 'react'
import { useTableValue } from './use-table-value.js'

/** A row at one moment. To change it, call the row itself. */
export interface RowSnapshot<Row extends object = AnyRow> {
  /** Every field, calculated and lookup ones included. */
  readonly values: Readonly<Row>
  /** The stored fields as the server last showed them; `undefined` unless modified or deleted. */
  readonly original: Readonly<Partial<Row>> | undefined
  /** The fields that the pending change sets. */
  readonly changedFields: readonly (keyof Row & string)[]
  readonly state: RowState
  /** Why the server refused the pending change, if it did. */
  readonly error: RowError<Row> | undefined
}

/** One row. The component renders again when that row changes, and not for the table's others. */
export function useRow<Row extends object>(row: DataTableRow<Row>): RowSnapshot<Row>
/** The same for a row that may be missing, such as a selection. */
export function useRow<Row extends object>(
  row: DataTableRow<Row> | undefined,
): RowSnapshot<Row> | undefined
export function useRow(row: DataTableRow | undefined): RowSnapshot | undefined {
  const read = useCallback(() => row && snapshotOf(row), [row])
  return useTableValue(row?.table ?? [], read)
}

function snapshotOf(row: DataTableRow): RowSnapshot {
  const { table, changedFields, state, error } = row
  const original =
    state === 'modified' || state === 'deleted'
      ? Object.fromEntries(table.persistentFields.map(({ name }) => [name, row.original(name)]))
      : undefined
  return { values: row.toObject(), original, changedFields, state, error }
}
