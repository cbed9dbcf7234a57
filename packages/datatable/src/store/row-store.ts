import type { Dataset, Value } from '@valise/protocol'
import type { Column } from '@valise/protocol/internal'
import type { RowSnapshot } from '../snapshot/table-snapshot.js'
import { RecordPages } from './record-pages.js'
import { RowOrder } from './row-order.js'
import { GONE, isPending, sameCells, settled, type RowRecord } from './row-record.js'

/**
 * A table's rows: a base dataset under an overlay of records for the rows that differ from it. A
 * row keeps its slot when others come and go; added rows take slots past the base.
 */
export class RowStore {
  readonly base: Dataset
  readonly #columns: readonly Column[]
  readonly #records = new RecordPages()
  readonly #order = new RowOrder()
  #pendingCount = 0
  #settledCount = 0
  #failedCount = 0
  #slotCount: number
  #nextRecordId: number

  constructor(base: Dataset, rows: readonly RowSnapshot[] = [], nextRecordId = 1) {
    this.base = base
    this.#columns = base.columns
    this.#slotCount = base.rowCount
    this.#nextRecordId = rows.reduce(
      (next, { recordId = 0 }) => Math.max(next, recordId + 1),
      nextRecordId,
    )
    for (const row of rows) {
      while (this.#slotCount <= row.slot) this.allocate()
      this.write(row.slot, row)
    }
  }

  get slotCount(): number {
    return this.#slotCount
  }

  get rowCount(): number {
    return this.#slotCount - this.#order.hiddenCount
  }

  get pendingCount(): number {
    return this.#pendingCount
  }

  /** How many of the pending rows have an error. */
  get failedCount(): number {
    return this.#failedCount
  }

  /** How many records a new base would do away with. */
  get settledCount(): number {
    return this.#settledCount
  }

  get nextRecordId(): number {
    return this.#nextRecordId
  }

  /** The row's record if it differs from the base. The same object until the row is written. */
  overlayAt(slot: number): RowSnapshot | undefined {
    return this.#records.get(slot)
  }

  overlay(): RowSnapshot[] {
    return this.#records.list()
  }

  /** The rows with a pending change, in the order in which they were first changed. */
  pending(): RowSnapshot[] {
    if (this.#pendingCount === 0) return []
    return this.#records.list(isPending).sort((a, b) => a.recordId! - b.recordId!)
  }

  record(slot: number): RowRecord {
    const record = this.#records.get(slot)
    if (record) return record
    if (slot < 0 || slot >= this.base.rowCount) return GONE
    return settled(this.#columns.map((column) => column.get(slot)))
  }

  /** A visible row's current value. */
  value(slot: number, position: number): Value {
    const record = this.#records.get(slot)
    return record ? (record.current![position] ?? null) : this.#columns[position]!.get(slot)
  }

  isVisible(slot: number): boolean {
    return slot >= 0 && !this.#order.isHidden(slot)
  }

  visibleSlots(): Int32Array {
    const slots = new Int32Array(this.rowCount)
    for (let slot = 0, index = 0; index < slots.length; slot++) {
      if (!this.#order.isHidden(slot)) slots[index++] = slot
    }
    return slots
  }

  slotAt(index: number): number {
    return this.#order.slotAt(index)
  }

  indexOf(slot: number): number {
    return this.isVisible(slot) ? this.#order.indexOf(slot) : -1
  }

  /** A new slot at the end, with no row in it yet. */
  allocate(): number {
    this.#order.setHidden(this.#slotCount, true)
    return this.#slotCount++
  }

  /** Stores a record and returns it as stored: an edit back to the original leaves no change. */
  write(slot: number, record: RowRecord): RowRecord {
    const { original, sent, error } = record
    const current = sameCells(original, record.current) ? original : record.current
    const pending = isPending({ original, current, sent })
    // Not by spreading, which takes several times as long for objects of so many shapes.
    const stored: { -readonly [Key in keyof RowSnapshot]: RowSnapshot[Key] } = pending
      ? { slot, original, current, recordId: record.recordId ?? this.#nextRecordId++ }
      : { slot, original, current }
    if (sent !== undefined) stored.sent = sent
    if (pending && error) stored.error = error

    const kept = pending || current !== null || slot < this.base.rowCount ? stored : undefined
    this.#count(this.#records.get(slot), -1)
    this.#count(kept, 1)
    this.#records.set(slot, kept)
    this.#order.setHidden(slot, current === null)
    return stored
  }

  #count(record: RowSnapshot | undefined, step: 1 | -1): void {
    if (!record) return
    if (isPending(record)) this.#pendingCount += step
    else this.#settledCount += step
    if (record.error) this.#failedCount += step
  }
}
