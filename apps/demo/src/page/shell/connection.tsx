import type { SyncStatus } from '@valise/client'
import { useSyncStatus } from '@valise/react'
import type { ReactNode } from 'react'
import { offlineSwitch } from '../data/offline-switch.js'
import type { Sales } from '../data/open-sales.js'
import { useStore } from '../data/store.js'
import { counted } from '../sheets/format-value.js'

function inWords({ state, pending, failed, saved }: SyncStatus): string {
  const waiting = saved ? `${counted(pending, 'change')} saved` : 'saving…'
  return {
    'sign-in-needed': 'Not syncing',
    offline: pending > 0 ? `Offline, ${waiting}` : 'Offline',
    syncing: 'Syncing…',
    failed: failed > 0 ? `${counted(failed, 'change')} refused` : 'Sync failed',
    pending: 'Syncing…',
    synced: 'Synced',
  }[state]
}

export function StatusBadge({ sync }: Pick<Sales, 'sync'>): ReactNode {
  const status = useSyncStatus(sync)
  return (
    <span className="status" role="status" aria-label="Sync status" data-state={status.state}>
      <span className="dot" />
      {inWords(status)}
    </span>
  )
}

export function ConnectionSwitch(): ReactNode {
  const isOffline = useStore(offlineSwitch)
  return (
    <label className="switch">
      Work offline
      <input
        type="checkbox"
        role="switch"
        checked={isOffline}
        onChange={({ target }) => offlineSwitch.set(target.checked)}
      />
    </label>
  )
}
