import type { AnyRow, Field, Input, Value } from '@valise/protocol'
import { coerceValue, valueKey, type ValueKey } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import { isCurrent, noteRead, noteReads, observe, type Reads } from '../fields/read-scope.js'
import type { Cells } from '../store/row-record.js'
import { SlotMap } from '../store/slot-map.js'
import type { TableCore } from '../table-core.js'

/** Finds a table's rows by the value of one field. It is correct after any change to the table. */
export interface RowIndex<Row extends object = AnyRow, T = Value> {
  readonly field: string
  /** The rows whose field equals the value, in the table's order. NULL finds the rows with NULL. */
  rowsWithValue(value: Input<T> | null): DataTableRow<Row>[]
  /** The first of them. */
  rowWithValue(value: Input<T> | null): DataTableRow<Row> | undefined
}

/** Built on first use, and again after any change that it was not told of through `noteRow`. */
export class FieldIndex implements RowIndex {
  readonly #core: TableCore
  #slots = new SlotMap()
  #reads: Reads | undefined

  constructor(
    core: TableCore,
    readonly field: string,
  ) {
    this.#core = core
    core.fields.position(field)
  }

  rowsWithValue(value: unknown): DataTableRow[] {
    const key = this.#keyOf(value)
    return this.#core.rowsAt(this.#current().get(key))
  }

  rowWithValue(value: unknown): DataTableRow | undefined {
    const key = this.#keyOf(value)
    const slot = this.#current().first(key)
    return slot === undefined ? undefined : this.#core.rowAt(slot)
  }

  /** The first slot that holds a value of `source`, which may be another table's field. */
  slotWith(source: Field, value: Value): number | undefined {
    return this.#current().first(valueKey(source, value))
  }

  /** Follows the write that has just raised the table's version. */
  noteRow(slot: number, before: Cells | null, after: Cells | null): void {
    const core = this.#core
    if (this.#reads?.get(core) !== core.version - 1 || !core.fields.has(this.field)) return
    const position = core.fields.position(this.field)
    const field = core.fields.stored[position]
    if (!field) return
    if (!before || !after || before[position] !== after[position]) {
      if (before) this.#slots.delete(valueKey(field, before[position] ?? null), slot)
      if (after) this.#slots.add(valueKey(field, after[position] ?? null), slot)
    }
    this.#reads.set(core, core.version)
  }

  /** Stays valid through a change of version that moved no row. */
  noteNoRows(): void {
    const core = this.#core
    const isStored = core.fields.stored.some(({ name }) => name === this.field)
    if (isStored && this.#reads?.get(core) === core.version - 1) this.#reads.set(core, core.version)
  }

  #keyOf(value: unknown): ValueKey {
    const field = this.#core.fields.at(this.#core.fields.position(this.field))
    return valueKey(field, coerceValue(field, value))
  }

  #current(): SlotMap {
    if (this.#reads && isCurrent(this.#reads)) noteReads(this.#reads)
    else this.#reads = observe(() => this.#build()).reads
    return this.#slots
  }

  #build(): void {
    const core = this.#core
    const position = core.fields.position(this.field)
    const field = core.fields.at(position)
    noteRead(core)
    const slots = core.store.visibleSlots()
    const keys = new Array<ValueKey>(slots.length)
    for (let at = 0; at < slots.length; at++) {
      keys[at] = valueKey(field, core.postedValue(slots[at]!, position))
    }
    this.#slots = SlotMap.of(keys, slots)
  }
}
