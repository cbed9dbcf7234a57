import type { ChangeType, ChangeValues, Value } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import type { RowSnapshot } from '../snapshot/table-snapshot.js'

/** A row's values, by the position of the stored fields. */
export type Cells = ChangeValues

/** All that is known of one row. Records and their cells are replaced, never edited. */
export type RowRecord = Omit<RowSnapshot, 'slot'>

/** A row that neither the server nor the table has. */
export const GONE: RowRecord = { original: null, current: null }

/** A row that is as the server showed it. */
export function settled(cells: Cells | null): RowRecord {
  return { original: cells, current: cells }
}

export function isPending(record: RowRecord): boolean {
  return record.current !== record.original || record.sent !== undefined
}

export function isInFlight(record: RowRecord): boolean {
  return record.sent !== undefined
}

export function sameCells(a: Cells | null, b: Cells | null): boolean {
  if (a === b) return true
  if (a === null || b === null) return false
  for (let at = 0; at < a.length; at++) if (!sameValue(a[at], b[at])) return false
  return true
}

/** The kind of change that turns `original` into `target`. */
export function changeType(original: Cells | null, target: Cells | null): ChangeType {
  return target === null ? 'delete' : original === null ? 'insert' : 'update'
}

/** `onto`, with each value that differs between `from` and `to` taken from `to`. */
export function withEdits(onto: Cells, from: Cells, to: Cells): Cells {
  return onto.map((value, position) =>
    sameValue(from[position], to[position]) ? value : to[position],
  )
}

/** A cell as a user may have it: bytes are copied, and a field that was never set is NULL. */
export function copyOf(value: Value | undefined): Value {
  return value instanceof Uint8Array ? value.slice() : (value ?? null)
}

/** The record with every set of cells in it mapped. A settled record stays settled. */
export function mapCells<T extends RowRecord>(record: T, map: (cells: Cells) => Cells): T {
  const { current, sent, error } = record
  const original = record.original && map(record.original)
  return {
    ...record,
    original,
    current: current === record.original ? original : current && map(current),
    sent: sent && map(sent),
    error: error?.serverValues ? { ...error, serverValues: map(error.serverValues) } : error,
  }
}
