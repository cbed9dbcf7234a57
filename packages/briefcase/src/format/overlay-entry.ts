import type { RowSnapshot, StoredError } from '@valise/datatable/internal'
import type { ChangeValues, Field } from '@valise/protocol'
import { dataTypes, decodeValue, valueToJson } from '@valise/protocol/internal'
import { isStoredAs } from './footing.js'

/** A row's values in JSON. An empty array stands for a field that was never set. */
type Cells = readonly (null | boolean | number | string | readonly [])[]

/** A row that differs from the stored rows, in JSON. */
export interface OverlayEntry {
  /** The stored row that it replaces or, if it is `added`, comes before. */
  readonly at: number
  readonly added?: true
  /** Left out when it is the stored row, or when it is `null` on an added row. */
  readonly original?: Cells | null
  /** Left out when it is the original. */
  readonly current?: Cells | null
  readonly recordId?: number
  readonly sent?: Cells | null | 'current' | 'original'
  readonly error?: Omit<StoredError, 'serverValues'> & { readonly serverValues?: Cells }
}

/** Describes a row, given what is stored in its place. Returns nothing if that says it all. */
export function toEntry(
  row: RowSnapshot,
  at: number,
  stored: ChangeValues | null,
): OverlayEntry | undefined {
  const { original, current, recordId, sent, error } = row
  const isStored = isStoredAs(original, stored)
  if (isStored && current === original && recordId === undefined) return undefined
  const alias = sent === current ? 'current' : sent === original && 'original'
  return {
    at,
    added: stored ? undefined : true,
    original: isStored ? undefined : original && toCells(original),
    current: current === original ? undefined : current && toCells(current),
    recordId,
    sent: sent && (alias || toCells(sent)),
    error: error && { ...error, serverValues: error.serverValues && toCells(error.serverValues) },
  }
}

/** The reverse of `toEntry`. */
export function fromEntry(
  entry: OverlayEntry,
  slot: number,
  stored: ChangeValues | null,
  fields: readonly Field[],
): RowSnapshot {
  const read = (cells: Cells | null | undefined, missing: ChangeValues | null) =>
    cells === undefined ? missing : cells && fromCells(cells, fields)
  const { recordId, sent, error } = entry
  const original = read(entry.original, stored)
  const current = read(entry.current, original)
  const row: { -readonly [Key in keyof RowSnapshot]: RowSnapshot[Key] } = {
    slot,
    original,
    current,
  }
  if (recordId !== undefined) row.recordId = recordId
  if (sent !== undefined) {
    row.sent = sent === 'current' ? current : sent === 'original' ? original : read(sent, null)
  }
  if (error) {
    const { serverValues, ...failure } = error
    row.error = serverValues
      ? { ...failure, serverValues: fromCells(serverValues, fields) }
      : failure
  }
  return row
}

function toCells(values: ChangeValues): Cells {
  return Array.from(values, (value) => (value === undefined ? [] : valueToJson(value)))
}

const SPELLED_OUT = ['bigint', 'float', 'bytes']

function fromCells(cells: Cells, fields: readonly Field[]): ChangeValues {
  return fields.map((field, position) => {
    const cell = cells[position]
    if (typeof cell === 'object' && cell !== null) return undefined
    const spelled = typeof cell === 'string' && SPELLED_OUT.includes(dataTypes[field.dataType].kind)
    return spelled ? decodeValue(field, cell) : cell
  })
}
