import type { Sync, SyncStatus } from '@valise/client'
import { useCallback, useSyncExternalStore } from 'react'

/** The status of a `Sync`: its state, and how many changes are pending or failed. */
export function useSyncStatus(sync: Pick<Sync, 'status' | 'on'>): SyncStatus {
  const subscribe = useCallback(
    (onChange: () => void) => sync.on('statusChanged', onChange),
    [sync],
  )
  const getSnapshot = (): SyncStatus => sync.status
  return useSyncExternalStore(subscribe, getSnapshot, getSnapshot)
}
