import type { DataTable, DataTableRow, FilterOptions, Predicate } from '@valise/datatable'
import type { AnyRow } from '@valise/protocol'
import { useCallback } from 'react'
import { useStable } from './use-stable.js'
import { useTableValue } from './use-table-value.js'

/** Which rows `useRows` gives, and in what order. */
export interface RowsOptions<Row extends object = AnyRow> extends FilterOptions<Row> {
  /** A where-expression or a function. An inline function runs over every row at every render. */
  readonly filter?: Predicate<Row>
}

/**
 * A table's rows, filtered and sorted. It is the same array, and causes no render, until a row
 * comes, goes or moves; show each row's values with `useRow`. Options may be written inline.
 */
export function useRows<Row extends object>(
  table: DataTable<Row, never>,
  options: RowsOptions<NoInfer<Row>> = {},
): readonly DataTableRow<Row>[] {
  const query = useStable(options)
  const read = useCallback(() => {
    if (query.filter) return table.rowsFilteredUsingPredicate(query.filter, query)
    return query.sortedBy === undefined
      ? table.rows
      : table.rowsSortedByField(query.sortedBy, query)
  }, [table, query])
  return useTableValue(table, read)
}
