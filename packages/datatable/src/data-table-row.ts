import type { AnyRow, FailureCode, Input, Value } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import { resolveConflict } from './changes/resolve-change.js'
import type { DataTable } from './data-table.js'
import { discardDraft, editRow, postRow, setValue } from './editing/edit-rows.js'
import { noteRead } from './fields/read-scope.js'
import type { FieldName, RowInput, WritableName } from './row-types.js'
import type { StoredError } from './snapshot/table-snapshot.js'
import { copyOf, GONE, isPending, type Cells, type RowRecord } from './store/row-record.js'
import type { TableCore } from './table-core.js'

/** A `detached` row is not in its table: new and not yet posted, or gone for good. */
export type RowState = 'unchanged' | 'added' | 'modified' | 'deleted' | 'detached'

/** Why the server did not take a row's change. */
export interface RowError<Row extends object = AnyRow> {
  readonly code: FailureCode
  readonly message: string
  readonly field?: string
  readonly constraint?: string
  /** On a conflict: the server no longer has the row. */
  readonly gone?: boolean
  /** On any other conflict: the stored fields of the row as the server has it. */
  readonly serverValues?: Partial<Row>
}

export type RowClass = new (core: TableCore, slot: number) => DataTableRow

const publicErrors = new WeakMap<StoredError, RowError>()

/**
 * One row of a `DataTable`. A row is the same object for as long as it is in its table, through
 * edits, new keys and refreshes. Extend this class and register it to give rows your own methods.
 */
export class DataTableRow<Row extends object = AnyRow> {
  /** @internal */
  readonly core: TableCore
  /** @internal -1 while the row has no place in the table. */
  slot: number
  /** @internal What a row that is gone still shows. */
  lastCells: Cells | undefined

  /** @internal */
  constructor(core: TableCore, slot: number) {
    this.core = core
    this.slot = slot
  }

  /** The table that the row is or was in. */
  get table(): DataTable<Row, never> {
    return this.core.table
  }

  /** The fields whose posted values differ from their originals. In a new row, those that are set. */
  get changedFields(): FieldName<Row>[] {
    const { original, current } = this.#overlay ?? GONE
    const { stored } = this.core.fields
    const changed = stored.filter((_, at) => current && !sameValue(current[at], original?.[at]))
    return changed.map(({ name }) => name as FieldName<Row>)
  }

  get state(): RowState {
    const record = this.#overlay
    if (!record) return this.core.store.isVisible(this.slot) ? 'unchanged' : 'detached'
    if (!isPending(record)) return record.current ? 'unchanged' : 'detached'
    return record.current === null ? 'deleted' : record.original === null ? 'added' : 'modified'
  }

  /** Stays until the change is sent again, edited, cancelled or resolved. */
  get error(): RowError<Row> | undefined {
    const stored = this.#overlay?.error
    if (stored && !publicErrors.has(stored)) {
      const { serverValues: cells, ...error } = stored
      const entries = this.core.fields.stored.map(
        ({ name }, at) => [name, copyOf(cells?.[at])] as const,
      )
      publicErrors.set(
        stored,
        cells ? { ...error, serverValues: Object.fromEntries(entries) } : error,
      )
    }
    return stored && (publicErrors.get(stored) as RowError<Row>)
  }

  /** Whether the row is in edit mode. */
  get editing(): boolean {
    return this.core.drafts.has(untyped(this))
  }

  /** A field of a new row that was never set reads as `null` until the server fills it in. */
  get<Name extends FieldName<Row>>(name: Name): Row[Name] {
    return this.getAt(this.core.fields.position(name)) as Row[Name]
  }

  /** Throws, naming the field, unless the value can be stored exactly as it is. */
  set<Name extends WritableName<Row>>(name: Name, value: Input<Row[Name & keyof Row]>): void {
    this.setAt(this.core.fields.position(name), value as Input<Value>)
  }

  /** `get`, by the field's position in `table.fields`. */
  getAt(position: number): Value {
    this.core.fields.at(position)
    return copyOf(this.core.valueOf(untyped(this), position))
  }

  /** `set`, by the field's position in `table.fields`. */
  setAt(position: number, value: Input<Value>): void {
    setValue(this.core, untyped(this), position, value)
  }

  /** A stored field's value as the server last showed it; `null` in a new row. */
  original<Name extends FieldName<Row>>(name: Name): Row[Name] | null {
    const position = this.core.fields.position(name)
    noteRead(this.core, untyped(this))
    return copyOf(this.core.store.record(this.slot).original?.[position]) as Row[Name] | null
  }

  /** A copy of every field's value. */
  toObject(): Row {
    const entries = this.core.fields.all.map(({ name }, at) => [name, this.getAt(at)])
    return Object.fromEntries(entries) as Row
  }

  /** Enters edit mode: only this row shows its edits, until `post` or `discard`. */
  edit(): void {
    editRow(this.core, untyped(this))
  }

  /** Hands the edits to the table. If a check or a rule refuses, the row stays in edit mode. */
  post(): void {
    postRow(this.core, untyped(this))
  }

  /** Leaves edit mode and drops its edits. */
  discard(): void {
    discardDraft(this.core, untyped(this))
  }

  /**
   * Settles a failed change. `'theirs'` drops it and takes the server's row, if any. `'mine'` keeps
   * it, to be sent again over the server's row. Values do the same, and then set those fields; on a
   * row that was deleted here they keep the row.
   */
  resolveConflict(choice: 'mine' | 'theirs' | RowInput<Row>): void {
    resolveConflict(this.core, untyped(this), choice)
  }

  /** @internal Node prints the row's values, and not the whole table behind it. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { state: this.state, values: this.toObject(), ...(this.error && { error: this.error }) }
  }

  get #overlay(): RowRecord | undefined {
    noteRead(this.core, untyped(this))
    return this.core.store.overlayAt(this.slot)
  }
}

/** Row types exist for the compiler alone. Behind the facade, every row is an `AnyRow`. */
export function untyped<Row extends object>(row: DataTableRow<Row>): DataTableRow {
  return row as unknown as DataTableRow
}
