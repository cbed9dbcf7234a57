import type { Dataset, Value } from '@valise/protocol'
import type { DataTableRow, RowClass } from './data-table-row.js'
import type { AnyDataTable } from './data-table.js'
import type { Draft, RowHooks } from './editing/draft.js'
import { TemporaryKeys } from './editing/temporary-keys.js'
import { FieldSet } from './fields/field-set.js'
import { noteRead, observe, showsDraft } from './fields/read-scope.js'
import { Notifier } from './notifications/notifier.js'
import { IndexSet } from './query/index-set.js'
import { sameCells, type RowRecord } from './store/row-record.js'
import { RowStore } from './store/row-store.js'
import { EditLog } from './sync/edit-log.js'
import { Origin } from './sync/origin.js'

/**
 * The state behind a `DataTable`, and the one place where rows are written, so that indexes,
 * handles, the refresh cursor and listeners all learn of every change.
 */
export class TableCore {
  store: RowStore
  fields: FieldSet
  readonly drafts = new Map<DataTableRow, Draft>()
  readonly indexes = new IndexSet(this)
  readonly notifier = new Notifier(this)
  readonly temporaryKeys = new TemporaryKeys(this)
  readonly origin = new Origin(this)
  readonly log = new EditLog()
  hooks: RowHooks | undefined
  useFullDelta = true
  busy = false
  /** Rises with every change. */
  version = 0
  /** Rises when slots move, and whenever cached calculations must be dropped. */
  epoch = 0
  /** How many operations are under way. Events wait for the outermost. */
  depth = 0
  /** While set, collects what `write` replaces, so that an operation can be taken back. */
  undo: [slot: number, record: RowRecord][] | undefined
  #handles: (DataTableRow | undefined)[] = []
  #rows: readonly DataTableRow[] | undefined

  constructor(
    readonly table: AnyDataTable,
    base: Dataset,
    readonly rowClass: RowClass,
  ) {
    this.store = new RowStore(base)
    this.fields = new FieldSet(base.name, base.fields)
  }

  get name(): string {
    return this.store.base.name
  }

  get rows(): readonly DataTableRow[] {
    noteRead(this)
    return (this.#rows ??= Object.freeze(this.rowsAt(this.store.visibleSlots())))
  }

  /** The handle of a slot. It is made on demand, and is the same object for the life of the row. */
  rowAt(slot: number): DataTableRow {
    if (this.#handles.length === 0) this.#handles = new Array(this.store.slotCount)
    return (this.#handles[slot] ??= new this.rowClass(this, slot))
  }

  rowsAt(slots: ArrayLike<number>): DataTableRow[] {
    const rows = new Array<DataTableRow>(slots.length)
    for (let index = 0; index < rows.length; index++) rows[index] = this.rowAt(slots[index]!)
    return rows
  }

  /** The handles that have been made. */
  handles(): DataTableRow[] {
    return this.#handles.filter((row) => row !== undefined)
  }

  /** Gives a row that has no slot a new one, at the end. */
  attach(row: DataTableRow): void {
    this.bind(row, this.store.allocate())
  }

  bind(row: DataTableRow, slot: number): void {
    row.slot = slot
    this.#handles[slot] = row
  }

  /** What a row shows: its unposted edit, its value, or for a removed row its last value. */
  valueOf(row: DataTableRow, position: number): Value {
    noteRead(this, row)
    const { stored, derived } = this.fields
    if (position >= stored.length) return derived[position - stored.length]!.valueIn(row)
    if (this.drafts.size > 0 && showsDraft(row)) {
      const edit = this.drafts.get(row)?.values.get(stored[position]!.name)
      if (edit !== undefined) return edit
    }
    if (this.store.isVisible(row.slot)) return this.store.value(row.slot, position)
    const { original, sent } = this.store.record(row.slot)
    return (original ?? sent ?? row.lastCells)?.[position] ?? null
  }

  /** A visible row's value as the table sees it, with no unposted edits. */
  postedValue(slot: number, position: number): Value {
    if (position < this.fields.stored.length) return this.store.value(slot, position)
    return observe(() => this.valueOf(this.rowAt(slot), position)).result
  }

  /** Call it inside `change`. Returns the record as stored. */
  write(slot: number, record: RowRecord, before = this.store.record(slot)): RowRecord {
    const after = this.store.write(slot, record)
    this.undo?.push([slot, before])
    this.version++
    if (!before.current !== !after.current) this.#rows = undefined
    const handle = after.current ? undefined : this.#handles[slot]
    if (handle) handle.lastCells = before.current ?? before.original ?? handle.lastCells
    this.indexes.noteRow(slot, before.current, after.current)
    this.temporaryKeys.noteRow(after.current)
    if (!sameCells(before.original, after.original))
      this.origin.forget(before.original, after.original)
    this.notifier.noteRow(slot, before, after)
    return after
  }

  /** Puts other rows in place. `slotOf` moves each handle, or detaches it by returning -1. */
  replaceStore(store: RowStore, slotOf: (row: DataTableRow) => number): void {
    const handles = this.handles()
    this.#handles = handles.length === 0 ? [] : new Array(store.slotCount)
    for (const row of handles) {
      const slot = slotOf(row)
      if (slot < 0) row.lastCells = this.store.record(row.slot).current ?? row.lastCells
      else this.#handles[slot] = row
      row.slot = slot
    }
    this.store = store
    const { internalNames, derived } = this.fields
    this.fields = new FieldSet(store.base.name, store.base.fields, internalNames, derived)
    this.#rows = undefined
    this.temporaryKeys.rescan()
    this.epoch++
    this.version++
  }

  /** Records a change to something other than a row. Call it inside `change`. */
  touch(): void {
    this.version++
    this.indexes.noteNoRows()
    this.notifier.noteTable()
  }
}
