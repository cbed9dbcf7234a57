import type { DataTableRow } from '../data-table-row.js'
import type { TableCore } from '../table-core.js'

// Calculations and queries call back into users' code, which reads rows through the public API.
// They are synchronous, so one variable can tell those reads whom they serve.

/** The tables that a result was worked out from, each with the version that it then had. */
export type Reads = Map<TableCore, number>

interface Scope {
  /** The row being calculated. Its own record is watched apart from `reads`. */
  readonly row?: DataTableRow
  /** Whether that row's unposted edits show. No other row's do. */
  readonly showsDraft: boolean
  readonly reads: Reads
}

let scope: Scope | undefined

/** Runs work that sees posted values only, apart from `row`'s own, and says what it read. */
export function observe<T>(work: () => T, row?: DataTableRow): { result: T; reads: Reads } {
  const outer = scope
  const reads: Reads = new Map()
  scope = { row, reads, showsDraft: row !== undefined && showsDraft(row) }
  try {
    return { result: work(), reads }
  } finally {
    scope = outer
    noteReads(reads)
  }
}

export function showsDraft(row: DataTableRow): boolean {
  return scope === undefined || (scope.showsDraft && scope.row === row)
}

/** Records that the running calculation, if any, read a table or one row of it. */
export function noteRead(table: TableCore, row?: DataTableRow): void {
  if (scope && (row === undefined || row !== scope.row)) scope.reads.set(table, table.version)
}

export function noteReads(reads: Reads): void {
  if (scope) for (const [table, version] of reads) scope.reads.set(table, version)
}

export function isCurrent(reads: Reads): boolean {
  for (const [table, version] of reads) if (table.version !== version) return false
  return true
}
