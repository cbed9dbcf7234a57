import { sameValue } from '@valise/protocol/internal'
import { withCurrent, writeEdit } from '../editing/edit-rows.js'
import { rewindUnseen } from '../editing/rewind-unseen.js'
import {
  isPending,
  sameCells,
  settled,
  withEdits,
  type Cells,
  type RowRecord,
} from '../store/row-record.js'
import type { LoggedEdit } from '../sync/edit-log.js'
import type { TableCore } from '../table-core.js'

/** Makes an unsaved edit again, on the row as another writer left it. */
export function replayEdit(core: TableCore, edit: LoggedEdit): void {
  const { row, after } = edit
  if (row.slot < 0 && after.original && isPending(after)) {
    // Only our own unsaved refresh may have had the row. If it is gone, the server will say so.
    core.attach(row)
    core.write(row.slot, settled(after.original))
    return writeEdit(core, row, {
      original: after.original,
      current: after.current,
      error: after.error,
    })
  }
  const theirs = core.store.record(row.slot)
  const next = isPending(theirs) || theirs.current ? overTheirs(core, theirs, edit) : alone(edit)
  if (next) writeEdit(core, row, next)
}

/** The edit of a row that they do not have: a new one, or one that they removed. */
function alone({ before, after }: LoggedEdit): RowRecord | undefined {
  if (after.current === null || !isPending(after)) return undefined
  const record = { original: after.original, current: after.current, error: after.error }
  if (before.current === null && before.original === null) return record
  const message = 'The row was removed in another window while it was being edited here.'
  return { ...record, error: { code: 'conflict', gone: true, message } }
}

function overTheirs(core: TableCore, theirs: RowRecord, edit: LoggedEdit): RowRecord {
  const { row, before, after } = edit
  // A failure that they still show was resolved here, which gave the row a new original.
  if (before.error && !after.error && theirs.error) {
    const current = withTheirEdits(theirs, before, after)
    const original = underTheirEdits(theirs, after, current)
    return { ...after, original, current, recordId: theirs.recordId }
  }
  // Taking an edit back is no reason to bring back a row that they removed.
  if (!theirs.current && before.current && sameCells(after.current, after.original)) return theirs
  const from = before.current ?? before.sent ?? before.original
  const onto = theirs.current ?? theirs.sent ?? theirs.original
  const edited = after.current && onto && from && withEdits(onto, from, after.current)
  const current = edited ? withTheirKey(core, edited, onto, after) : after.current
  const isAtStake = (at: number): boolean =>
    after.current === null || !sameValue(before.current?.[at], after.current[at])
  const under = rewindUnseen(core, theirs, before, isAtStake, after.original)
  // Written apart, so that the edit is logged again with what its user saw, for a later replay.
  if (under !== theirs) core.write(row.slot, under)
  return withCurrent(core, under, current)
}

/** A failed row as it was resolved here, with what they did to it meanwhile. */
function withTheirEdits(theirs: RowRecord, before: RowRecord, after: RowRecord): Cells | null {
  if (!after.current || !before.current) return after.current
  const isEdit = ({ original, current }: RowRecord, at: number): boolean =>
    !sameValue(current?.[at], before.current![at]) && !sameValue(current?.[at], original?.[at])
  if (!theirs.current)
    return after.current.some((_, at) => isEdit(after, at)) ? after.current : null
  return after.current.map((value, at) =>
    isEdit(theirs, at) && !isEdit(after, at) ? theirs.current![at] : value,
  )
}

/** The resolved original, but where only they overwrite it: they have not seen the server's value. */
function underTheirEdits(theirs: RowRecord, after: RowRecord, current: Cells | null): Cells | null {
  const { original, current: ours } = after
  if (!original || !ours || !theirs.original) return original
  return original.map((value, at) => {
    const isTheirs = !current || (sameValue(ours[at], value) && !sameValue(current[at], value))
    return isTheirs ? theirs.original![at] : value
  })
}

/** A row that was brought back here, and that they have, is theirs: its new key is not an edit. */
function withTheirKey(core: TableCore, edited: Cells, onto: Cells, after: RowRecord): Cells {
  if (after.original !== null) return edited
  return edited.map((value, at) => {
    if (value === undefined || sameValue(value, onto[at])) return onto[at]
    if (!core.fields.autoIncrementPositions.includes(at)) return value
    core.temporaryKeys.noteReplaced([core.fields.at(at).name, value, onto[at] ?? null])
    return onto[at]
  })
}
