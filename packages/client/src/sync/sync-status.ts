import type { DataTable } from '@valise/datatable'
import { ValiseError } from '@valise/protocol'

/**
 * The first of these that holds:
 * - `sign-in-needed`: the server does not accept the adapter's credentials.
 * - `offline`: the server or its database cannot be reached, or syncing is paused.
 * - `syncing`: changes are on their way, or `syncNow` is at work.
 * - `failed`: a change was refused, or `error` says what else went wrong.
 * - `pending`: there are changes to send.
 * - `synced`: there are none.
 */
export type SyncState = 'sign-in-needed' | 'offline' | 'syncing' | 'failed' | 'pending' | 'synced'

/** Where a `Sync` stands at one moment. */
export interface SyncStatus {
  readonly state: SyncState
  /** Every posted edit is in the briefcase, and will outlive a crash. */
  readonly saved: boolean
  /** The number of rows with a change that the server does not have, failed ones included. */
  readonly pending: number
  readonly failed: number
  /** Why the last save, or else the last exchange with the server, went wrong. */
  readonly error: Error | undefined
}

export interface Activity {
  readonly paused: boolean
  readonly busy: boolean
  readonly saveError: Error | undefined
  readonly exchangeError: Error | undefined
}

export function statusOf(tables: readonly DataTable[], activity: Activity): SyncStatus {
  const pending = tables.reduce((sum, { core }) => sum + core.store.pendingCount, 0)
  const failed = tables.reduce((sum, { core }) => sum + core.store.failedCount, 0)
  const saved = tables.every(({ core }) => core.log.edits.length === 0)
  const error = activity.saveError ?? activity.exchangeError
  return { state: stateOf(activity, failed > 0 || !!error, pending), saved, pending, failed, error }
}

function stateOf(
  { paused, busy, exchangeError }: Activity,
  failed: boolean,
  pending: number,
): SyncState {
  const code = exchangeError instanceof ValiseError ? exchangeError.code : undefined
  if (code === 'unauthenticated' && !paused) return 'sign-in-needed'
  if (paused || isOutage(exchangeError)) return 'offline'
  if (busy) return 'syncing'
  return failed ? 'failed' : pending > 0 ? 'pending' : 'synced'
}

const OUTAGES = ['unreachable', 'database-unavailable', 'service-unavailable']

export function isOutage(error: unknown): boolean {
  return error instanceof ValiseError && OUTAGES.includes(error.code)
}

export function sameStatus(a: SyncStatus, b: SyncStatus): boolean {
  return (['state', 'saved', 'pending', 'failed', 'error'] as const).every(
    (key) => a[key] === b[key],
  )
}
