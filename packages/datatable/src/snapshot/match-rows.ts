import type { ValueKey } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import type { Cells, RowRecord } from '../store/row-record.js'
import type { RowStore } from '../store/row-store.js'
import { SlotMap } from '../store/slot-map.js'
import type { KeyMap } from '../sync/key-map.js'
import type { TableCore } from '../table-core.js'

/**
 * Finds each of a table's handles in a store that another writer saved: by slot while the base is
 * the same, by record id while the change is pending on both sides, and otherwise by key.
 * `saved` gives a row as it was before any unsaved edit.
 */
export function matchRows(
  core: TableCore,
  theirs: RowStore,
  history: KeyMap,
  saved: (row: DataTableRow) => RowRecord,
): Map<DataTableRow, number> {
  const shared = core.store.base === theirs.base ? theirs.base.rowCount : 0
  const byRecordId = new Map(theirs.pending().map(({ recordId, slot }) => [recordId, slot]))
  const slots = new Map<DataTableRow, number>()
  const rest: DataTableRow[] = []
  for (const row of new Set([...core.handles(), ...core.log.edits.map((edit) => edit.row)])) {
    const slot = row.slot >= 0 && row.slot < shared ? row.slot : byRecordId.get(saved(row).recordId)
    if (slot === undefined) rest.push(row)
    else slots.set(row, slot)
  }
  if (rest.length === 0) return slots

  const { fields } = core
  const present = history.forTable(core)
  const keyOf = fields.keyOf()
  const identity = (cells: Cells): ValueKey => keyOf(present ? cells.map(present) : cells)
  const taken = new Set(slots.values())
  const byKey = new SlotMap()
  const baseCells: Cells[number][] = []
  for (let slot = shared; slot < theirs.slotCount; slot++) {
    const record = theirs.overlayAt(slot)
    if (taken.has(slot) || (!record && slot >= theirs.base.rowCount)) continue
    if (!record) for (const at of fields.identityPositions) baseCells[at] = theirs.value(slot, at)
    const cells = record ? (record.original ?? record.current ?? record.sent) : baseCells
    if (cells) byKey.add(identity(cells), slot)
  }
  for (const row of rest) {
    const { original, current, sent } = saved(row)
    // A change that they have had answered may have moved the key, so each known key is tried.
    for (const cells of [original, sent, current]) {
      const slot = cells && !slots.has(row) ? byKey.take(identity(cells)) : undefined
      if (slot !== undefined) slots.set(row, slot)
    }
  }
  return slots
}
