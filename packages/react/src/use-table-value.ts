import type { AnyDataTable } from '@valise/datatable'
import { useMemo, useSyncExternalStore } from 'react'
import { tableStore } from './table-store.js'
import { useStable } from './use-stable.js'

/**
 * Whatever `read` works out from the tables. The component renders again only when the result
 * differs: arrays and plain objects by their contents, rows by identity. An inline `read` runs at
 * every render, so wrap a costly one in `useCallback`.
 */
export function useTableValue<T>(tables: AnyDataTable | readonly AnyDataTable[], read: () => T): T {
  const watched = useStable([tables].flat())
  const store = useMemo(() => tableStore(watched, read), [watched, read])
  return useStable(useSyncExternalStore(store.subscribe, store.getSnapshot, store.getSnapshot))
}
