import { Dataset, ValiseError, type Field, type LoadOptions } from '@valise/protocol'
import { buildColumn, checkFields, conformDataset } from '@valise/protocol/internal'
import { change } from '../operation.js'
import { compactIfDue, reshapeStore } from '../store/rebuild-store.js'
import { GONE, settled } from '../store/row-record.js'
import { RowStore } from '../store/row-store.js'
import type { TableCore } from '../table-core.js'
import { cellReader, mergeRows } from './merge-rows.js'

// Bulk operations. The rows that they bring count as the server's, and leave no pending change.

export function loadDataset(core: TableCore, dataset: Dataset, options: LoadOptions): void {
  const { applySchema = core.fields.real.length === 0, append = false } = options
  if (append && core.store.slotCount > 0) return appendRows(core, dataset, applySchema)
  requireNoChanges(core)
  replaceRows(core, dataset, applySchema ? dataset.fields : core.fields.real)
}

export function requireNoChanges(core: TableCore): void {
  if (core.store.pendingCount === 0 && core.drafts.size === 0) return
  const message = `Table "${core.name}" has pending changes that loading other rows would lose. Apply or cancel them first.`
  throw new ValiseError('pending-changes', message, { table: core.name })
}

/** Drops every row, pending or not, for the dataset's. */
export function replaceRows(core: TableCore, dataset: Dataset, real: readonly Field[]): void {
  core.origin.requireAnswered()
  const internal = internalFields(core)
  const columns = [
    ...conformDataset(dataset, real).columns,
    ...internal.map((field) => buildColumn(field, dataset.rowCount, () => null)),
  ]
  checkFields(core.name, [...real, ...core.fields.all.filter(({ kind }) => kind !== 'real')])
  const base = Dataset.fromColumns(core.name, [...real, ...internal], columns, dataset.rowCount)
  change([core], () => {
    core.drafts.clear()
    core.replaceStore(new RowStore(base, [], core.store.nextRecordId), () => -1)
    core.origin.cursor = undefined
    core.touch()
  })
}

export function appendRows(core: TableCore, dataset: Dataset, applySchema = false): void {
  change([core], () => {
    if (applySchema) applyFields(core, dataset.fields)
    const cellsAt = cellReader(core, dataset)
    for (let row = 0; row < dataset.rowCount; row++) {
      core.write(core.store.allocate(), settled(cellsAt(row)))
    }
    compactIfDue(core)
  })
}

export function mergeByKeys(core: TableCore, dataset: Dataset, keys: readonly string[]): void {
  core.origin.requireAnswered()
  const positions = keys.map((name) => core.fields.position(name))
  if (positions.length === 0 || positions.some((at) => core.fields.at(at).kind !== 'real')) {
    const message = `Merging into table "${core.name}" needs one or more of its real fields as the key.`
    throw new ValiseError('invalid-schema', message, { table: core.name })
  }
  change([core], () => {
    mergeRows(core, dataset, { positions })
    compactIfDue(core)
  })
}

/** Drops the visible rows that are not among `kept`, with their pending changes. */
export function keepOnly(core: TableCore, kept: readonly number[]): void {
  core.origin.requireAnswered()
  const keep = new Set(kept)
  change([core], () => {
    for (const slot of core.store.visibleSlots()) if (!keep.has(slot)) core.write(slot, GONE)
    for (const [row, { isNew }] of core.drafts) {
      if (!isNew && !keep.has(row.slot)) core.drafts.delete(row)
    }
    compactIfDue(core)
  })
}

/** Makes these the real fields, keeping the rows. Call it inside `change`. */
export function applyFields(core: TableCore, real: readonly Field[]): void {
  reshapeStore(core, [...real, ...internalFields(core)])
  core.touch()
}

function internalFields({ fields }: TableCore): Field[] {
  return fields.stored.filter((field) => !fields.real.includes(field))
}
