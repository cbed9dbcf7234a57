import type { AnyDataTable } from '@valise/datatable'
import { sameContents } from './same-contents.js'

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
      // Versions and not events, since a table can change between a render and its subscription.
      const version = versionOf(tables)
      if (last?.version === version) return last.value
      const value = read()
      last = { version, value: last && sameContents(last.value, value) ? last.value : value }
      return last.value
    },
  }
}

/** A number that rises whenever one of the tables changes, or one that they look values up in. */
function versionOf(tables: readonly AnyDataTable[]): number {
  const cores = new Set(tables.map(({ core }) => core))
  let version = 0
  for (const core of cores) {
    version += core.version
    for (const { lookup } of core.fields.derived) if (lookup) cores.add(lookup.table)
  }
  return version
}
