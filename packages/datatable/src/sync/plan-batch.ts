import type { RowSnapshot } from '../snapshot/table-snapshot.js'
import type { TableCore } from '../table-core.js'
import { dependants, type PendingRow } from './dependants.js'
import { withSiblings } from './origin.js'
import { followReplacedKeys } from './replace-keys.js'

export interface PlanOptions {
  /** Related tables whose changes are not being sent. */
  readonly others: readonly TableCore[]
  /** Whether rows that failed go again. One whose outcome is unconfirmed never does. */
  readonly retryFailed: boolean
  /** The most rows to send, when all of them are too many for the server. */
  readonly limit?: number
}

export interface BatchPlan {
  readonly ready: readonly PendingRow[]
  /** Rows whose earlier failure keeps them out. */
  readonly failed: readonly PendingRow[]
  /**
   * Rows that need a new row of `master`, which stays behind. Sent alone, such a row would carry a
   * temporary key that means nothing to the server.
   */
  readonly held: readonly (PendingRow & { readonly master: string })[]
}

/** Sorts the tables' pending rows into those that can be sent now and those that cannot. */
export function planBatch(cores: readonly TableCore[], options: PlanOptions): BatchPlan {
  const { limit = Infinity } = options
  const family = withSiblings([...cores, ...options.others])
  followReplacedKeys(family)
  const all: PendingRow[] = []
  for (const core of family) for (const record of core.store.pending()) all.push({ core, record })
  const hasFailed = ({ error }: RowSnapshot): boolean =>
    error !== undefined && (!options.retryFailed || error.code === 'unconfirmed')
  const behind = all.filter(({ core, record }) => !cores.includes(core) || hasFailed(record))
  const masters = dependants(family, all, behind, 'insert')
  const asked = all.filter(({ core }) => cores.includes(core))
  const candidates = asked.filter(({ record }) => !hasFailed(record))
  const ready = candidates.filter((row) => !masters.has(row))
  return {
    ready: ready.length > limit ? firstOf(family, ready, limit) : ready,
    failed: asked.filter(({ record }) => hasFailed(record)),
    held: candidates
      .filter((row) => masters.has(row))
      .map((row) => ({ ...row, master: masters.get(row)! })),
  }
}

/** Some of the rows that wait for no other, which can go as a batch of their own. */
function firstOf(
  family: readonly TableCore[],
  rows: readonly PendingRow[],
  limit: number,
): readonly PendingRow[] {
  const afterInserts = dependants(family, rows, rows, 'insert')
  const afterDetails = dependants(family, rows, rows, 'release')
  const first = rows.filter((row) => !afterInserts.has(row) && !afterDetails.has(row))
  // What is left depends on itself in a circle, and the server has to see it whole.
  return first.length > 0 ? first.slice(0, limit) : rows
}
