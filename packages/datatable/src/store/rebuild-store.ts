import { Dataset, ValiseError, type Field } from '@valise/protocol'
import {
  buildColumn,
  checkFields,
  conformDataset,
  decodeValue,
  gatherRows,
  sameForm,
  sameValue,
} from '@valise/protocol/internal'
import type { RowSnapshot } from '../snapshot/table-snapshot.js'
import type { TableCore } from '../table-core.js'
import { isInFlight, isPending, mapCells, type Cells, type RowRecord } from './row-record.js'
import { RowStore } from './row-store.js'

/** The table's current rows, under its real fields. */
export function currentDataset({ store, fields }: TableCore): Dataset {
  const real = conformDataset(store.base, fields.real)
  if (store.settledCount + store.pendingCount === 0) return real
  const positions = fields.real.map(({ name }) => fields.position(name))
  const extras: Cells[] = []
  const picks = store.visibleSlots().map((slot) => {
    const cells = store.overlayAt(slot)?.current
    return cells ? -extras.push(positions.map((position) => cells[position])) : slot
  })
  return gatherRows(real, picks, extras)
}

/** Folds settled rows into a new base once there are enough of them to repay the copy. */
export function compactIfDue(core: TableCore): void {
  const { store } = core
  if (store.settledCount <= Math.max(1000, store.base.rowCount / 50)) return
  const moved = new Int32Array(store.slotCount).fill(-1)
  const picks: number[] = []
  const extras: Cells[] = []
  const pending: RowSnapshot[] = []
  for (let slot = 0; slot < store.slotCount; slot++) {
    const record = store.overlayAt(slot)
    if (!store.isVisible(slot) && !(record && isPending(record))) continue
    moved[slot] = picks.length
    if (record && isPending(record)) pending.push({ ...record, slot: picks.length })
    // A pending insert keeps its place with a base row that nothing reads.
    picks.push(record ? -extras.push(record.original ?? []) : slot)
  }
  const base = gatherRows(store.base, Int32Array.from(picks), extras)
  core.replaceStore(new RowStore(base, pending, store.nextRecordId), (row) => moved[row.slot] ?? -1)
}

/** Gives the table other stored fields, matched by name. Throws rather than drop a pending edit. */
export function reshapeStore(core: TableCore, fields: readonly Field[]): void {
  const { store } = core
  const old = store.base.fields
  checkFields(core.name, [...fields, ...core.fields.derived.map(({ field }) => field)])
  const sources = fields.map(({ name }) => old.findIndex((field) => field.name === name))
  for (const [position, field] of old.entries()) {
    if (!sources.includes(position)) refuseLoss(core, field, position)
  }
  const reshape = <T extends RowRecord>(record: T): T =>
    mapCells(record, (cells) =>
      fields.map((field, position) => {
        const source = sources[position]!
        // On a new row a new field is unset, so that it takes its default.
        if (source < 0) return record.original ? null : undefined
        const value = cells[source]
        return value == null || sameForm(old[source]!, field) ? value : decodeValue(field, value)
      }),
    )
  const rows = store.overlay().map(reshape)
  const columns = fields.map((field, position) =>
    sources[position]! < 0
      ? buildColumn(field, store.base.rowCount, () => null)
      : conformDataset(store.base, [field]).columns[0]!,
  )
  const base = Dataset.fromColumns(core.name, fields, columns, store.base.rowCount)
  core.replaceStore(new RowStore(base, rows, store.nextRecordId), (row) => row.slot)
  core.log.rewrite(reshape)
}

function refuseLoss(core: TableCore, field: Field, position: number): void {
  const edited = core.store.pending().some((record) => {
    const { original, current } = record
    return isInFlight(record) || (current && !sameValue(current[position], original?.[position]))
  })
  if (!edited && ![...core.drafts.values()].some((draft) => draft.values.has(field.name))) return
  throw new ValiseError(
    'pending-changes',
    `Field "${field.name}" of table "${core.name}" no longer exists, but has pending edits. Cancel them first.`,
    { table: core.name, field: field.name },
  )
}
