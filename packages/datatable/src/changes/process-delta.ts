import type { Delta, DeltaChange } from '@valise/protocol'
import { conformDelta, sameValue } from '@valise/protocol/internal'
import { withCurrent, writeEdit } from '../editing/edit-rows.js'
import { changeAtomically } from '../operation.js'
import type { RowSnapshot } from '../snapshot/table-snapshot.js'
import { changeType, copyOf, GONE, isPending, settled, type Cells } from '../store/row-record.js'
import { followReplacedKeys } from '../sync/replace-keys.js'
import type { TableCore } from '../table-core.js'
import { applyAnswer } from './apply-answer.js'
import { buildDelta } from './build-delta.js'
import { RowFinder } from './row-finder.js'

/** The pending rows as each table's latest `toDelta` saw them, by record id. */
const handedOut = new WeakMap<TableCore, Map<number, RowSnapshot>>()

export function pendingDelta(core: TableCore): Delta {
  const records = core.store.pending().filter(({ original, current }) => original !== current)
  handedOut.set(core, new Map(records.map((record) => [record.recordId!, record])))
  return buildDelta(core, records, (record) => record.current)
}

/**
 * A change that answers one of the table's own settles or marks that row. Any other is made as an
 * edit, which `merge` then settles. All of the delta is taken, or none.
 */
export function processDelta(core: TableCore, delta: Delta, merge: boolean | undefined): void {
  core.origin.requireAnswered()
  const { changes } = conformDelta(delta, core.fields.stored)
  const pending = new Map(core.store.pending().map((record) => [record.recordId!, record]))
  const rows = new RowFinder(core)
  changeAtomically(core, () => {
    for (const change of changes) {
      const own = change.status === 'pending' ? undefined : ownRecord(core, pending, change)
      if (own && (merge !== false || change.status === 'failed')) {
        applyAnswer(core, own.record, own.sent, change)
      } else if (change.status !== 'failed') {
        const slot = own?.record.slot ?? rows.find(change)
        replay(core, rows, slot, change, merge ?? change.status === 'resolved')
      }
    }
  })
  followReplacedKeys([core])
}

/** The row whose change this one answers, and what that row was when the change left. */
function ownRecord(
  core: TableCore,
  pending: ReadonlyMap<number, RowSnapshot>,
  change: DeltaChange,
): { record: RowSnapshot; sent: Cells | null } | undefined {
  const then = handedOut.get(core)?.get(change.recordId) ?? pending.get(change.recordId)
  if (!then || changeType(then.original, then.current) !== change.type) return undefined
  const known = then.original ?? then.current!
  const otherKey = core.fields.keyPositions.some(
    (at) => change.oldValues[at] != null && !sameValue(change.oldValues[at], known[at]),
  )
  if (otherKey) return undefined
  // An edit that was taken back since leaves no record, but the answer still has to undo it.
  const record = pending.get(change.recordId) ?? findAgain(core, then)
  handedOut.get(core)?.delete(change.recordId)
  return record && { record, sent: then.current }
}

function findAgain(core: TableCore, then: RowSnapshot): RowSnapshot | undefined {
  if (then.original === null) return { ...GONE, slot: core.store.allocate() }
  const now = core.store.overlayAt(then.slot)
  return now?.original === then.original ? now : undefined
}

function replay(
  core: TableCore,
  rows: RowFinder,
  found: number | undefined,
  change: DeltaChange,
  merge: boolean,
): void {
  const slot = found ?? core.store.allocate()
  const before = core.store.record(slot)
  const over = (cells: Cells | null): Cells | null =>
    change.type === 'delete'
      ? null
      : change.newValues.map((value, at) => (value === undefined ? cells?.[at] : copyOf(value)))
  const current = over(before.current)
  rows.move(slot, before.current, current)
  if (!merge) return writeEdit(core, core.rowAt(slot), withCurrent(core, before, current))
  // Local edits to other fields stay pending.
  const original = over(before.original)?.map(copyOf) ?? null
  const stillEdited = isPending(before) && before.original !== null
  core.write(
    slot,
    stillEdited ? { ...before, original, current } : settled(current && current.map(copyOf)),
  )
}
