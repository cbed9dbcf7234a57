import type { DeltaChange } from '@valise/protocol'
import { dataTypes, sameValue } from '@valise/protocol/internal'
import type { RowSnapshot, StoredError } from '../snapshot/table-snapshot.js'
import { sameCells, settled, withEdits, type Cells, type RowRecord } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { asNewRow } from './resolve-change.js'

/**
 * Takes in the server's answer to one row's change. `sent` is what the row was when the change
 * left; whatever was edited since stays pending, on top of the answer. The change must have been
 * conformed to the stored fields.
 */
export function applyAnswer(
  core: TableCore,
  record: RowSnapshot,
  sent: Cells | null,
  answer: DeltaChange,
): void {
  const { original, current, error } =
    answer.status === 'resolved'
      ? resolved(core, record, sent, answer)
      : { ...record, error: stillFails(record, sent, answer) ? errorOf(record, answer) : undefined }
  core.write(record.slot, { original, current, recordId: record.recordId, error })
}

/** An edit answers a refusal, even one made before the refusal arrived. A conflict stands. */
function stillFails({ current }: RowRecord, sent: Cells | null, answer: DeltaChange): boolean {
  if (answer.status !== 'failed') return false
  return answer.failure?.code === 'conflict' || sameCells(current, sent)
}

function resolved(
  core: TableCore,
  { slot, original, current }: RowSnapshot,
  sent: Cells | null,
  answer: DeltaChange,
): RowRecord {
  if (sent === null) return current ? asNewRow(core, current) : settled(null)
  const server = sent.map((value, at) => {
    const answered = answer.newValues[at]
    return answered === undefined ? (value ?? null) : answered
  })
  if (original === null) {
    for (const at of core.fields.autoIncrementPositions) {
      if (sameValue(sent[at], server[at])) continue
      core.temporaryKeys.noteReplaced([core.fields.at(at).name, sent[at] ?? null, server[at]!])
    }
  }
  // The answer also shows what others did to fields that this change left alone. Under a later edit
  // or delete those keep their old original, so that the server can still see the conflict.
  const typed = core.drafts.size > 0 ? core.drafts.get(core.rowAt(slot))?.values : undefined
  const { logged, stored } = core.fields
  if (current === sent && !typed && logged.length === stored.length) return settled(server)
  const seen = server.map((value, at) => {
    const { name, dataType, readOnly, hasDefault, logChanges } = core.fields.at(at)
    if (logChanges === false) return (current ?? sent)[at] ?? null
    if (original === null || !sameValue(original[at], sent[at])) return value
    // A time with a default is taken for a stamp, which this very change moved.
    const isStamp = readOnly || (hasDefault && dataTypes[dataType].kind === 'dateTime')
    const atStake = current ? !sameValue(current[at], sent[at]) || typed?.has(name) : !isStamp
    return atStake ? original[at] : value
  })
  return { original: seen, current: current && withEdits(seen, sent, current) }
}

function errorOf(
  { original }: RowRecord,
  { failure, message, newValues }: DeltaChange,
): StoredError {
  const error: StoredError = { ...(failure ?? { code: 'error' }), message }
  const showsRow = error.code === 'conflict' && !error.gone && newValues.some((v) => v != null)
  if (!showsRow || original === null) return error
  const serverValues = original.map((value, at) =>
    newValues[at] === undefined ? value : newValues[at],
  )
  return { ...error, serverValues }
}
