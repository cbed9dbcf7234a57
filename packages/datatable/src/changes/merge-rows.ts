import type { Dataset } from '@valise/protocol'
import { conformDataset, sameValue, type ValueKey } from '@valise/protocol/internal'
import { isInFlight, sameCells, settled, withEdits, type Cells } from '../store/row-record.js'
import { SlotMap } from '../store/slot-map.js'
import type { TableCore } from '../table-core.js'

export interface MergeOptions {
  /** The positions of the fields that pair an incoming row with one of the table's. */
  readonly positions: readonly number[]
  /** The keys for which the incoming rows are complete: a row that is not among them is gone. */
  readonly covers?: (key: ValueKey) => boolean
}

/**
 * Takes in rows as the server now has them, under the pending edits. Returns the rows, the table's
 * or incoming, whose news had to wait. Call it inside `change`.
 */
export function mergeRows(core: TableCore, incoming: Dataset, options: MergeOptions): Cells[] {
  const { positions, covers } = options
  const keyOf = core.fields.keyOf(positions)
  const cellsAt = cellReader(core, incoming)
  const unmatched = slotsByOriginal(core, positions, covers)
  const waiting: Cells[] = []
  const arrived: Cells[] = []
  for (let row = 0; row < incoming.rowCount; row++) {
    const cells = cellsAt(row)
    const slot = unmatched.take(keyOf(cells))
    if (slot !== undefined) {
      if (!mergeRow(core, slot, cells)) waiting.push(cells)
    } else if (core.origin.batch) {
      // It may be one of the batch's own inserts, which the reply will bring under its own handle.
      waiting.push(cells)
    } else arrived.push(cells)
  }
  for (const cells of arrived) core.write(core.store.allocate(), settled(cells))
  core.temporaryKeys.noteReal(arrived)
  for (const slot of covers ? unmatched.slots() : []) {
    if (!mergeRow(core, slot, null)) waiting.push(core.store.record(slot).original!)
  }
  return waiting
}

/** Reads a dataset's rows as cells of the table. Internal fields are NULL. */
export function cellReader({ fields }: TableCore, dataset: Dataset): (row: number) => Cells {
  const { columns } = conformDataset(dataset, fields.real)
  const sources = fields.stored.map((field) => columns[fields.real.indexOf(field)])
  return (row) => sources.map((column) => (column ? column.get(row) : null))
}

function slotsByOriginal(
  { store, fields }: TableCore,
  positions: readonly number[],
  covers: MergeOptions['covers'],
): SlotMap {
  const keyOf = fields.keyOf(positions)
  const { columns, rowCount } = store.base
  const slots = new SlotMap()
  const baseCells: Cells[number][] = []
  for (let slot = 0; slot < store.slotCount; slot++) {
    const record = store.overlayAt(slot)
    if (record ? record.original === null : slot >= rowCount) continue
    if (!record) for (const at of positions) baseCells[at] = columns[at]!.get(slot)
    const key = keyOf(record?.original ?? baseCells)
    if (!covers || covers(key)) slots.add(key, slot)
  }
  return slots
}

/** Returns whether the row's original is now the server's. */
function mergeRow(core: TableCore, slot: number, incoming: Cells | null): boolean {
  const record = core.store.record(slot)
  const { current } = record
  const original = record.original!
  const server =
    incoming?.map((value, at) => (core.fields.at(at).kind === 'real' ? value : original[at])) ??
    null
  if (sameCells(original, server)) return true
  // Moving an original under an edit would hide the conflict from the server's check.
  const isOpen = core.drafts.size > 0 && core.drafts.has(core.rowAt(slot))
  if (isOpen || isInFlight(record) || current === null) return false
  if (current === original) {
    core.write(slot, settled(server), record)
    return true
  }
  if (server === null) return false
  const seen = original.map((value, at) => (sameValue(value, current[at]) ? server[at] : value))
  if (!sameCells(seen, original)) {
    const error = record.error?.serverValues
      ? { ...record.error, serverValues: server }
      : record.error
    core.write(slot, {
      ...record,
      error,
      original: seen,
      current: withEdits(seen, original, current),
    })
  }
  return sameCells(seen, server)
}
