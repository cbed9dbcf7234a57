import type { AnyDataTable, DataTable, DataTableRow, RowError, RowState } from '@valise/datatable'
import type { AnyRow } from '@valise/protocol'
import { useCallback } from 'react'
import { useTableValue } from './use-table-value.js'

export interface RowOptions {
  /** Other tables that a calculated field reads. Lookup tables need no mention. */
  readonly dependsOn?: readonly AnyDataTable[]
}

/** A row at one moment. To change it, call the row itself. */
export interface RowSnapshot<Row extends object = AnyRow> {
  /** Every field, calculated and lookup ones included. */
  readonly values: Readonly<Row>
  /** The stored fields as the server last showed them; `undefined` unless modified or deleted. */
  readonly original: Readonly<Partial<Row>> | undefined
  readonly state: RowState
  readonly error: RowError<Row> | undefined
}

/** One row of a table. The component renders again when that row changes, and not for the others. */
export function useRow<Row extends object>(
  table: DataTable<Row, never>,
  row: DataTableRow<Row>,
  options?: RowOptions,
): RowSnapshot<Row>
export function useRow<Row extends object>(
  table: DataTable<Row, never>,
  row: DataTableRow<Row> | undefined,
  options?: RowOptions,
): RowSnapshot<Row> | undefined
export function useRow(
  table: DataTable<AnyRow, never>,
  row: DataTableRow | undefined,
  { dependsOn = [] }: RowOptions = {},
): RowSnapshot | undefined {
  const read = useCallback(() => row && snapshotOf(table, row), [table, row])
  return useTableValue([table, ...dependsOn], read)
}

function snapshotOf(table: DataTable<AnyRow, never>, row: DataTableRow): RowSnapshot {
  const { state, error } = row
  const original =
    state === 'modified' || state === 'deleted'
      ? Object.fromEntries(table.persistentFields.map(({ name }) => [name, row.original(name)]))
      : undefined
  return { values: row.toObject(), original, state, error }
}
