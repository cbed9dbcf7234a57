import { requireNoChanges } from '../changes/load-rows.js'
import { DataTable, type AnyDataTable } from '../data-table.js'
import { change } from '../operation.js'
import { compactIfDue } from '../store/rebuild-store.js'
import type { EditLog } from '../sync/edit-log.js'
import { installSnapshot, storeOf } from './install-snapshot.js'
import type { TableSnapshot } from './table-snapshot.js'
import { stateOf } from './table-state.js'

const latest = new WeakMap<AnyDataTable, { version: number; snapshot: TableSnapshot }>()
const saved = new WeakMap<AnyDataTable, TableSnapshot>()
/** Where each snapshot's table had got to in its edit log. */
const marks = new WeakMap<TableSnapshot, { log: EditLog; end: number }>()

/** The table as it stands, without unposted edits. The same object until the table changes. */
export function snapshotTable(table: AnyDataTable): TableSnapshot {
  const { core } = table
  const known = latest.get(table)
  if (known?.version === core.version) return known.snapshot
  compactIfDue(core)
  const snapshot = { base: core.store.base, rows: core.store.overlay(), state: stateOf(core) }
  latest.set(table, { version: core.version, snapshot })
  marks.set(snapshot, { log: core.log, end: core.log.end })
  return snapshot
}

/** Says that a snapshot of the table is durable. */
export function markSaved(table: AnyDataTable, snapshot: TableSnapshot): void {
  saved.set(table, snapshot)
  const mark = marks.get(snapshot)
  // A copy starts out with the snapshot of the table that it was made from.
  if (mark?.log === table.core.log) mark.log.dropUpTo(mark.end)
}

/** The snapshot that was last saved or loaded. */
export function lastSaved(table: AnyDataTable): TableSnapshot | undefined {
  return saved.get(table)
}

/** Whether the table is as it was last saved or loaded. */
export function isSaved(table: AnyDataTable): boolean {
  const known = latest.get(table)
  return known?.version === table.core.version && known.snapshot === saved.get(table)
}

/** A table with the snapshot's contents: a new one, or `into` if that has no pending changes. */
export function restoreTable(snapshot: TableSnapshot, into?: AnyDataTable): DataTable {
  const table = into ?? new DataTable({ name: snapshot.base.name, fields: [] })
  const { core } = table
  checkFillable(table)
  change([core], () => {
    installSnapshot(core, snapshot, storeOf(snapshot), () => -1)
    noteUnchanged(table, snapshot)
  })
  return table
}

export function checkFillable(table: AnyDataTable): void {
  requireNoChanges(table.core)
}

/** Says that the table holds exactly this snapshot, so that there is nothing to save. */
export function noteUnchanged(table: AnyDataTable, snapshot: TableSnapshot): void {
  latest.set(table, { version: table.core.version, snapshot })
  saved.set(table, snapshot)
}

/** Runs synchronous work during which the tables refuse to change. */
export function whileBusy<T>(tables: readonly AnyDataTable[], work: () => T): T {
  const cores = tables.map(({ core }) => core).filter((core) => !core.busy)
  for (const core of cores) core.busy = true
  try {
    return work()
  } finally {
    for (const core of cores) core.busy = false
  }
}
