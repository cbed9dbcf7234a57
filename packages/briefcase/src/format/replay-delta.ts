import type { RowSnapshot, TableSnapshot } from '@valise/datatable/internal'
import { ValiseError } from '@valise/protocol'
import type { ChangeValues, Dataset, Delta, DeltaChange } from '@valise/protocol'
import { compositeKey, sameValue, type ValueKey } from '@valise/protocol/internal'

/**
 * Lays the delta of a file that Data Abstract wrote over its table. The delta must be conformed to
 * the table's fields. Throws `unmatched-change` when it cannot tell which row a change means.
 */
export function replayDelta(base: Dataset, delta: Delta): TableSnapshot {
  const keyNames = delta.keyFields.length > 0 ? delta.keyFields : primaryKeyOf(base)
  const key = keyNames.map((name) => base.fields.findIndex((field) => field.name === name))
  const rowsLike = rowFinder(base)
  const rows = new Map<number, RowSnapshot>()
  const slotsById = new Map<number, number>()
  let nextSlot = base.rowCount
  let spareId = delta.changes.reduce((most, change) => Math.max(most, change.recordId), 0)

  function targetOf(change: DeltaChange): RowSnapshot {
    if (change.type === 'insert') return { slot: nextSlot++, original: null, current: null }
    const { oldValues, recordId } = change
    const hasKey = key.length > 0 && key.every((at) => oldValues[at] !== undefined)
    const known = hasKey ? key : [...oldValues.keys()].filter((at) => oldValues[at] !== undefined)

    // A delta may hold several changes to one row, under one record id.
    const earlier = rows.get(slotsById.get(recordId) ?? -1)
    const { current } = earlier ?? {}
    if (earlier && current && known.every((at) => sameValue(current[at] ?? null, oldValues[at]))) {
      return earlier
    }

    const candidates = rowsLike(oldValues, known)
    while (rows.has(candidates.slots.at(-1) ?? -1)) candidates.slots.pop()
    const slot = candidates.slots.pop()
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
    slotsById.set(recordId, target.slot)
    rows.set(target.slot, applyChange(target, change, recordId))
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

interface Candidates {
  /** Falling, so that the first row is popped first. */
  readonly slots: number[]
  /** Whether it matters which one is picked. Identical rows can stand in for each other. */
  differ?: boolean
}

/** Finds rows by their values at some positions, with one index for each set of positions. */
function rowFinder(base: Dataset): (values: ChangeValues, positions: number[]) => Candidates {
  const indexes = new Map<string, Map<ValueKey, Candidates>>()
  return (values, positions) => {
    const fields = positions.map((at) => base.fields[at]!)
    let index = indexes.get(positions.join())
    if (!index) {
      indexes.set(positions.join(), (index = new Map()))
      for (let slot = base.rowCount - 1; slot >= 0; slot--) {
        const key = compositeKey(
          fields,
          positions.map((at) => base.get(slot, at)),
        )
        const found = index.get(key)
        if (found) found.slots.push(slot)
        else index.set(key, { slots: [slot] })
      }
    }
    const key = compositeKey(
      fields,
      positions.map((at) => values[at] ?? null),
    )
    const found = index.get(key) ?? { slots: [] }
    found.differ ??= found.slots.some((slot) =>
      base.row(slot).some((value, at) => !sameValue(value, base.get(found.slots[0]!, at))),
    )
    return found
  }
}
