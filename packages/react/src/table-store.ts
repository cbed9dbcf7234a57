import type { AnyDataTable } from '@valise/datatable'
import { sameContents } from './same-contents.js'

const counts = new WeakMap<AnyDataTable, number>()

/** A value worked out from tables, in the shape that `useSyncExternalStore` takes. */
export interface TableStore<T> {
  readonly subscribe: (onChange: () => void) => () => void
  readonly getSnapshot: () => T
}

/** Reads once for each change of the tables, and keeps its last result while the new one is like it. */
export function tableStore<T>(tables: readonly AnyDataTable[], read: () => T): TableStore<T> {
  let last: { readonly version: number; readonly value: T } | undefined
  return {
    subscribe(onChange) {
      const stops = tables.map((table) => table.on('tableChanged', onChange))
      return () => stops.forEach((stop) => stop())
    },
    getSnapshot() {
      const version = tables.reduce((total, table) => total + changesOf(table), 0)
      if (last?.version === version) return last.value
      const value = read()
      last = { version, value: last && sameContents(last.value, value) ? last.value : value }
      return last.value
    },
  }
}

/**
 * How often a table has changed since a hook first read it. The count goes on with no component
 * mounted, since a table can change between a render and its subscription. It keeps nothing alive.
 */
function changesOf(table: AnyDataTable): number {
  if (!counts.has(table)) {
    counts.set(table, 0)
    table.on('tableChanged', () => counts.set(table, changesOf(table) + 1))
  }
  return counts.get(table)!
}
