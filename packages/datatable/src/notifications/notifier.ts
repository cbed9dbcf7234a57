import { ValiseError, type AnyRow, type Value } from '@valise/protocol'
import { Emitter, sameValue } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import type { FieldName } from '../row-types.js'
import { copyOf, type RowRecord } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/** Events fire after an operation is complete: each row's fields, then the row, then the table. */
export interface TableEvents<Row extends object = AnyRow> {
  /** Anything changed, here or in a table that a derived field has read. Once for each operation, or for each lock. */
  tableChanged: Record<string, never>
  /** A row was added or removed, or its values, state or error changed. */
  rowChanged: { readonly row: DataTableRow<Row> }
  /** A stored field of a row that stays in the table took another value. */
  fieldChanged: {
    readonly row: DataTableRow<Row>
    readonly field: FieldName<Row>
    readonly oldValue: Value
    readonly newValue: Value
  }
}

/** Collects what an operation changed, and tells the listeners once the table is whole again. */
export class Notifier {
  readonly #core: TableCore
  readonly #events = new Emitter<TableEvents>()
  readonly #writes = new Emitter<{ written: undefined }>()
  #queue: (() => void)[] = []
  #written = false
  #changed = false
  #locks = 0
  #announcing = false
  readonly #sources = new WeakSet<Notifier>()
  /** Held weakly, so that a long-lived lookup table keeps no other table alive. */
  readonly #followers = new Set<WeakRef<Notifier>>()

  constructor(core: TableCore) {
    this.#core = core
  }

  on<Name extends keyof TableEvents>(
    name: Name,
    handler: (event: TableEvents[Name]) => unknown,
  ): () => void {
    return this.#events.on(name, handler)
  }

  /** Like `tableChanged`, but before it and through locks, so that saving waits for neither. */
  onWritten(handler: () => void): () => void {
    return this.#writes.on('written', handler)
  }

  /** Makes each change to a table that a derived field reads a `tableChanged` of this one. */
  follow(source: Notifier): void {
    if (source === this || this.#sources.has(source)) return
    this.#sources.add(source)
    source.#followers.add(new WeakRef(this))
  }

  lock(): void {
    this.#locks++
  }

  unlock(): void {
    if (this.#locks === 0) {
      throw new ValiseError('invalid-state', `Table "${this.#core.name}" is not locked.`)
    }
    this.#locks--
    this.flush()
  }

  noteTable(): void {
    this.#written = this.#changed = true
  }

  noteRow(slot: number, before: RowRecord, after: RowRecord): void {
    this.noteTable()
    const events = this.#events
    if (this.#locks > 0 || !(events.has('rowChanged') || events.has('fieldChanged'))) return
    const row = this.#core.rowAt(slot)
    if (before.current && after.current) {
      for (const [position, { name: field }] of this.#core.fields.stored.entries()) {
        const oldValue = copyOf(before.current[position])
        const newValue = copyOf(after.current[position])
        if (sameValue(oldValue, newValue)) continue
        this.#queue.push(() => events.emit('fieldChanged', { row, field, oldValue, newValue }))
      }
    }
    this.#queue.push(() => events.emit('rowChanged', { row }))
  }

  /** Takes back the row events of an operation that was undone. */
  dropRows(): void {
    this.#queue = []
  }

  flushWritten(): void {
    if (!this.#written) return
    this.#written = false
    this.#writes.emit('written', undefined)
  }

  flush(): void {
    if (this.#locks > 0 || !this.#changed) return
    const queue = this.#queue
    this.#queue = []
    this.#changed = false
    for (const emit of queue) emit()
    this.#announcing = true
    try {
      this.#events.emit('tableChanged', {})
      for (const reference of this.#followers) {
        const follower = reference.deref()
        if (follower) follower.#relay()
        else this.#followers.delete(reference)
      }
    } finally {
      this.#announcing = false
    }
  }

  #relay(): void {
    if (this.#announcing) return
    this.#changed = true
    this.flush()
  }
}
