import { ValiseError } from '@valise/protocol'
import type { DataTableRow } from '../data-table-row.js'
import { writeEdit } from '../editing/edit-rows.js'
import { acceptRowInput, checkRequired } from '../editing/validation.js'
import { change } from '../operation.js'
import {
  isInFlight,
  isPending,
  settled,
  withEdits,
  type Cells,
  type RowRecord,
} from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

// The ways in which a user ends a pending change without the server.

/** A change that is in flight cannot be called back, so cancelling it queues the opposite one. */
export function cancelChange(core: TableCore, row: DataTableRow): void {
  change([core], () => {
    const record = core.store.record(row.slot)
    core.drafts.delete(row)
    if (!isPending(record)) return
    const inFlight = isInFlight(record)
    writeEdit(
      core,
      row,
      inFlight ? { ...record, current: record.original } : settled(theirs(core, record)),
    )
  })
}

/** Makes the row's current values its originals, as though the server had taken them. */
export function mergeChange(core: TableCore, row: DataTableRow): void {
  const record = core.store.record(row.slot)
  if (!isPending(record)) return
  core.origin.requireAnswered()
  writeEdit(core, row, settled(record.current && record.current.map((value) => value ?? null)))
}

export function resolveConflict(
  core: TableCore,
  row: DataTableRow,
  choice: 'mine' | 'theirs' | object,
): void {
  const record = core.store.record(row.slot)
  if (!record.error) {
    const message = `This row of "${core.name}" has no conflict or other failure to resolve.`
    throw new ValiseError('invalid-state', message, { table: core.name })
  }
  if (choice === 'theirs') return cancelChange(core, row)
  if (choice !== 'mine' && (typeof choice !== 'object' || choice === null)) {
    const message = `Resolve a conflict with 'mine', 'theirs' or an object of values, not ${String(choice)}.`
    throw new ValiseError('invalid-option', message, { table: core.name })
  }
  const { original, current, recordId } = record
  const server = theirs(core, record)
  let wanted = server && original && current ? withEdits(server, original, current) : current
  if (choice !== 'mine') wanted = withValues(core, wanted ?? server ?? original!, choice)
  change([core], () => {
    const reborn = wanted && original && !server ? asNewRow(core, wanted) : undefined
    writeEdit(core, row, { ...(reborn ?? { original: server, current: wanted }), recordId })
  })
}

/** An insert that brings back a row which the server no longer has. It gets a new key. */
export function asNewRow(core: TableCore, cells: Cells): RowRecord {
  const keys = core.temporaryKeys.draw()
  const current = cells.map((value, at) => {
    const field = core.fields.at(at)
    const key = keys.get(at)
    if (key === undefined) return field.readOnly ? undefined : value
    core.temporaryKeys.noteReplaced([field.name, value ?? null, key])
    return key
  })
  return { original: null, current }
}

/** The server's row, as far as the table knows it. */
function theirs(core: TableCore, { original, error }: RowRecord): Cells | null {
  if (error?.gone || original === null) return null
  const server = error?.serverValues ?? original
  return server.map((value, at) => (core.fields.at(at).logChanges === false ? original[at] : value))
}

function withValues(core: TableCore, cells: Cells, data: object): Cells {
  const result = cells.slice()
  for (const [name, value] of acceptRowInput(core, data)) {
    const position = core.fields.position(name)
    checkRequired(core, core.fields.at(position), value)
    result[position] = value
  }
  return result
}
