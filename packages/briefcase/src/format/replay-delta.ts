import type { RowSnapshot, TableSnapshot } from '@valise/datatable/internal'
import { ValiseError } from '@valise/protocol'
import type { ChangeValues, Dataset, Delta, DeltaChange } from '@valise/protocol'
import { fieldPosition, sameValue, type ValueKey } from '@valise/protocol/internal'
import { keyAt, rowFinder } from './row-finder.js'

/**
 * Lays the delta of a file that Data Abstract wrote over its table. The delta must be conformed to
 * the table's fields. Throws `unmatched-change` when it cannot tell which row a change means.
 */
export function replayDelta(base: Dataset, delta: Delta): TableSnapshot {
  const keyNames = delta.keyFields.length > 0 ? delta.keyFields : primaryKeyOf(base)
  const key = keyNames.map((name) => fieldPosition(base.name, base.fields, name))
  const rowsLike = rowFinder(base)
  const rows = new Map<number, RowSnapshot>()
  const slotsById = new Map<number, number>()
  const slotsByKey = new Map<ValueKey, number>()
  const keyOf = (values: ChangeValues) => keyAt(base, key, (at) => values[at])
  let nextSlot = base.rowCount
  let spareId = delta.changes.reduce((most, change) => Math.max(most, change.recordId), 0)

  function targetOf(change: DeltaChange): RowSnapshot {
    if (change.type === 'insert') return { slot: nextSlot++, original: null, current: null }
    const { oldValues, recordId } = change
    const hasKey = key.length > 0 && key.every((at) => oldValues[at] !== undefined)
    const known = hasKey ? key : [...oldValues.keys()].filter((at) => oldValues[at] !== undefined)

    // A delta may hold several changes to one row, each starting where the last one ended.
    const earlier = rows.get(
      (hasKey ? slotsByKey.get(keyOf(oldValues)) : slotsById.get(recordId)) ?? -1,
    )
    const { current } = earlier ?? {}
    const follows = current && known.every((at) => sameValue(current[at] ?? null, oldValues[at]))
    if (follows && earlier?.recordId === recordId) return earlier

    const candidates = rowsLike(oldValues, known)
    while (rows.has(candidates.slots.at(-1) ?? -1)) candidates.slots.pop()
    const slot = candidates.slots.pop()
    if (slot === undefined && earlier && follows) return earlier
    if (slot === undefined || candidates.differ) {
      const fault = slot === undefined ? 'no row' : 'several different rows'
      const message = `The pending ${change.type} with record id ${recordId} fits ${fault} of table "${base.name}". Apply or cancel it in the program that wrote the file.`
      throw new ValiseError('unmatched-change', message, { table: base.name })
    }
    const original = base.row(slot)
    return { slot, original, current: original }
  }

  for (const change of delta.changes) {
    const target = targetOf(change)
    const recordId =
      target.recordId ?? (slotsById.has(change.recordId) ? ++spareId : change.recordId)
    const row = applyChange(target, change, recordId)
    rows.set(row.slot, row)
    slotsById.set(recordId, row.slot)
    if (row.current) slotsByKey.set(keyOf(row.current), row.slot)
  }
  return { base, rows: [...rows.values()].sort((a, b) => a.slot - b.slot) }
}

function applyChange(row: RowSnapshot, change: DeltaChange, recordId: number): RowSnapshot {
  const { slot, original } = row
  const current =
    change.type === 'delete'
      ? null
      : change.newValues.map((value, at) => (value === undefined ? row.current?.[at] : value))
  const undone =
    original && current
      ? current.every((value, at) => sameValue(value, original[at]))
      : original === current
  if (undone || change.status === 'resolved') return { slot, original: current, current }
  if (change.status === 'pending') return { slot, original, current, recordId }
  return { slot, original, current, recordId, error: { code: 'error', message: change.message } }
}

function primaryKeyOf(base: Dataset): string[] {
  return base.fields.filter((field) => field.inPrimaryKey).map((field) => field.name)
}
