import {
  Dataset,
  ValiseError,
  type AnyRow,
  type DatasetSource,
  type Delta,
  type Field,
  type LoadOptions,
  type Relationship,
  type Value,
} from '@valise/protocol'
import { appendRows, keepOnly, loadDataset, mergeByKeys, replaceRows } from './changes/load-rows.js'
import { pendingDelta, processDelta } from './changes/process-delta.js'
import { cancelChange, mergeChange } from './changes/resolve-change.js'
import { untyped, type DataTableRow } from './data-table-row.js'
import { addRow, postRow, removeRow } from './editing/edit-rows.js'
import { validateNewRow } from './editing/validation.js'
import { addDerivedField, addStoredField } from './fields/add-field.js'
import { calculatedField, type CalculatedFieldOptions } from './fields/calculated-field.js'
import type { TableField } from './fields/field-set.js'
import { lookupField, type LookupFieldOptions } from './fields/lookup-field.js'
import { noteRead } from './fields/read-scope.js'
import type { TableEvents } from './notifications/notifier.js'
import { announce, change } from './operation.js'
import { predicateTemplates, type PredicateTemplate } from './query/predicate-templates.js'
import type { RowIndex } from './query/row-index.js'
import {
  partitionRows,
  selectSlots,
  type FilterOptions,
  type PartitionOptions,
  type Predicate,
} from './query/select-rows.js'
import type { SortKeys, SortOptions } from './query/sort-rows.js'
import { registerRowClass, rowClassOf } from './row-classes.js'
import type { FieldName, RowInput } from './row-types.js'
import { currentDataset } from './store/rebuild-store.js'
import { TableCore } from './table-core.js'

/** A table that is built by hand. A schema's table will do. */
export interface DataTableOptions {
  readonly name: string
  readonly fields?: readonly Field[]
  /** Rows that count as the server's: arrays in the order of the fields, or objects with them all. */
  readonly rows?: readonly (readonly unknown[] | object)[]
  /** The foreign keys that follow a temporary key when the real one arrives. */
  readonly relationships?: readonly Relationship[]
}

/** A table of any row type. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- rows are read and written, so no other type covers them all
export type AnyDataTable = DataTable<any, any>

// Row types exist for the compiler alone, so results from the untyped core are cast on the way out.

/**
 * Editable rows that remember their changes. `Row` types the fields, and `NewRow` what `addNewRow`
 * takes.
 */
export class DataTable<Row extends object = AnyRow, NewRow = RowInput<Row>> {
  /** @internal */
  readonly core: TableCore

  constructor({ name, fields = [], rows, relationships }: DataTableOptions) {
    const base = new Dataset({ name, fields: fields.map((field) => ({ ...field })), rows })
    this.core = new TableCore(this, base, rowClassOf(name))
    if (relationships) this.core.origin.description = { relationships }
  }

  /** A table of a dataset's rows, or of another table's current ones, with no pending changes. */
  static from<Row extends object = AnyRow>(
    source: DatasetSource,
    options: { readonly name?: string } = {},
  ): DataTable<Row> {
    const dataset = source.toDataset()
    const table = new DataTable<Row>({ name: options.name ?? dataset.name })
    table.loadDataset(dataset)
    return table
  }

  /** Makes the rows of tables with this name, created from now on, instances of a subclass. */
  static registerRowClass(
    rowClass: abstract new (...args: never[]) => object,
    tableName: string,
  ): void {
    registerRowClass(rowClass, tableName)
  }

  get name(): string {
    return this.core.name
  }

  get rowClass(): abstract new (...args: never[]) => DataTableRow<Row> {
    return this.core.rowClass as never
  }

  /** The server said that it takes no changes to this table. */
  get readOnly(): boolean {
    return this.core.origin.description.readOnly === true
  }

  // Fields

  /** Real and internal fields, then calculated and lookup ones. */
  get fields(): readonly TableField[] {
    return this.core.fields.all
  }

  get fieldCount(): number {
    return this.fields.length
  }

  /** The fields of the server's table. */
  get realFields(): readonly Field[] {
    return this.core.fields.real
  }

  /** The fields that a briefcase keeps: real and internal. */
  get persistentFields(): readonly Field[] {
    return this.core.fields.stored
  }

  get keyFields(): readonly Field[] {
    return this.core.fields.keys
  }

  /** The fields that deltas carry. */
  get loggedFields(): readonly Field[] {
    return this.core.fields.logged
  }

  fieldByName(name: FieldName<Row>): TableField {
    return this.fieldByPosition(this.core.fields.position(name))
  }

  fieldByPosition(position: number): TableField {
    return this.core.fields.at(position)
  }

  /** Adds a real field, which is NULL in the rows that are there. */
  addField(field: Field): void {
    addStoredField(this.core, field, 'real')
  }

  /** Adds a field that the table and its briefcase keep, and that is never sent. */
  addInternalField(field: Field): void {
    addStoredField(this.core, field, 'internal')
  }

  /** Returns this same table, typed with the new field. */
  addCalculatedField<Name extends string, T extends Value>(
    options: CalculatedFieldOptions<Row, Name, T>,
  ): DataTable<Row & { readonly [_ in Name]: T }, NewRow> {
    addDerivedField(this.core, calculatedField(this.core, options as never))
    return this as never
  }

  /** Returns this same table, typed with the new field. */
  addLookupField<Name extends string, Other extends object, Result extends FieldName<Other>>(
    options: LookupFieldOptions<Row, Name, Other, Result>,
  ): DataTable<Row & { readonly [_ in Name]: Other[Result] | null }, NewRow> {
    addDerivedField(this.core, lookupField(this.core, options as never))
    return this as never
  }

  // Rows

  /** A frozen array, and the same one until a row is added or removed. */
  get rows(): readonly DataTableRow<Row>[] {
    return this.core.rows as never
  }

  get rowCount(): number {
    noteRead(this.core)
    return this.core.store.rowCount
  }

  rowAtIndex(index: number): DataTableRow<Row> {
    if (!Number.isInteger(index) || index < 0 || index >= this.rowCount) {
      const message = `Table "${this.name}" has ${this.rowCount} rows, and none at index ${index}.`
      throw new ValiseError('out-of-range', message, { table: this.name })
    }
    return this.core.rowAt(this.core.store.slotAt(index)) as never
  }

  /** The row's index, or -1 if it is not among `rows`. */
  indexOfRow(row: DataTableRow<Row>): number {
    noteRead(this.core)
    return row.core === this.core ? this.core.store.indexOf(row.slot) : -1
  }

  /**
   * Adds a row at the end, from an object or from an array in the order of the real fields.
   * Auto-increment fields get a negative temporary key. A row with no data is not checked for its
   * required fields; one in edit mode is checked, and joins the table, when it is posted.
   */
  addNewRow(
    data?: NewRow | readonly unknown[],
    options: { readonly editMode?: boolean } = {},
  ): DataTableRow<Row> {
    return addRow(this.core, data ?? undefined, options.editMode ?? false) as never
  }

  /** Throws what `addNewRow` would throw for this data, apart from rules, and adds nothing. */
  validateNewRowData(data: NewRow | readonly unknown[]): void {
    validateNewRow(this.core, data ?? {})
  }

  removeRow(row: DataTableRow<Row>): void {
    removeRow(this.core, this.#own(row))
  }

  removeRowAtIndex(index: number): void {
    this.removeRow(this.rowAtIndex(index))
  }

  /** Posts every row in edit mode. It stops at the first refusal, which leaves the rest editing. */
  postAll(): void {
    change([this.core], () =>
      [...this.core.drafts.keys()].forEach((row) => postRow(this.core, row)),
    )
  }

  discardAll(): void {
    this.core.drafts.clear()
  }

  // Changes

  get hasChanges(): boolean {
    noteRead(this.core)
    return this.core.store.pendingCount > 0
  }

  /** Added, modified and deleted rows, in the order in which they were first changed. */
  get changedRows(): DataTableRow<Row>[] {
    noteRead(this.core)
    return this.core.store.pending().map(({ slot }) => this.core.rowAt(slot)) as never
  }

  /** `false` leaves the fields that did not change out of an update, apart from the key. */
  get useFullDelta(): boolean {
    return this.core.useFullDelta
  }

  set useFullDelta(full: boolean) {
    change([this.core], () => {
      this.core.useFullDelta = full
      this.core.touch()
    })
  }

  /** Takes back a row's change. One that was already sent is undone by the next batch. */
  cancelChangeForRow(row: DataTableRow<Row>): void {
    cancelChange(this.core, this.#own(row))
  }

  cancelAllChanges(): void {
    change([this.core], () => this.changedRows.forEach((row) => this.cancelChangeForRow(row)))
  }

  /** Makes a row's values its originals, as though the server had taken the change. */
  mergeChangesForRow(row: DataTableRow<Row>): void {
    mergeChange(this.core, this.#own(row))
  }

  mergeChangesForAllRows(): void {
    change([this.core], () => this.changedRows.forEach((row) => this.mergeChangesForRow(row)))
  }

  /** The pending changes. */
  toDelta(): Delta {
    return pendingDelta(this.core)
  }

  /**
   * Takes in all of a delta, or none of it: a reply to `toDelta`, or changes made elsewhere. With
   * `merge` they count as the server's; without, they are pending. By default, resolved ones merge.
   */
  processDelta(delta: Delta, options: { readonly merge?: boolean } = {}): void {
    processDelta(this.core, delta, options.merge)
  }

  // Queries

  rowsFilteredUsingPredicate(
    predicate: Predicate<Row>,
    options: FilterOptions<Row> = {},
  ): DataTableRow<Row>[] {
    return this.core.rowsAt(selectSlots(this.core, predicate as never, options as never)) as never
  }

  /** The sort is stable. NULL comes after every value, as in PostgreSQL. */
  rowsSortedByField(sortedBy: SortKeys<Row>, options: SortOptions = {}): DataTableRow<Row>[] {
    return this.core.rowsAt(selectSlots(this.core, undefined, { ...options, sortedBy })) as never
  }

  rowsPartitionedByField<Name extends FieldName<Row>>(
    name: Name,
    options: PartitionOptions<Row> = {},
  ): Map<Row[Name], DataTableRow<Row>[]> {
    return partitionRows(this.core, name, options as never) as never
  }

  /** Forgets the rows that do not match, and their pending changes. Nothing is deleted on the server. */
  filterUsingPredicate(predicate: Predicate<Row>): void {
    keepOnly(this.core, selectSlots(this.core, predicate as never, {}))
  }

  /** What a filter editor can offer, for every field or for one. */
  predicateEditorRowTemplates(name?: FieldName<Row>): PredicateTemplate[] {
    return predicateTemplates(this.core, name)
  }

  /** The kept index, or else a temporary one, which is built again after each change. */
  indexForField<Name extends FieldName<Row>>(name: Name): RowIndex<Row, Row[Name]> {
    return this.core.indexes.get(name) as never
  }

  /** An index that the table keeps, and updates row by row. */
  buildIndexForField<Name extends FieldName<Row>>(name: Name): RowIndex<Row, Row[Name]> {
    return this.core.indexes.keep(name) as never
  }

  /** An index that a lookup field depends on stays. */
  dropIndexForField(name: FieldName<Row>): void {
    this.core.indexes.drop(name)
  }

  // Whole tables. Rows that come in this way count as the server's, and are not pending changes.

  /** The current rows, under the real fields. */
  toDataset(): Dataset {
    noteRead(this.core)
    return currentDataset(this.core)
  }

  /** Takes a dataset's rows. Unless it appends, it refuses while there are pending changes. */
  loadDataset(dataset: Dataset, options: LoadOptions = {}): void {
    loadDataset(this.core, dataset, options)
  }

  appendTable(source: DatasetSource): void {
    appendRows(this.core, source.toDataset())
  }

  /** Updates the rows with the same key, under their pending edits, and appends the others. */
  mergeTable(source: DatasetSource, keys?: FieldName<Row> | readonly FieldName<Row>[]): void {
    const names =
      keys === undefined ? this.keyFields.map(({ name }) => name) : ([keys].flat() as string[])
    mergeByKeys(this.core, source.toDataset(), names)
  }

  /** Forgets every row and every pending change, and takes the source's rows. */
  replaceRowsWithDataFromTable(source: DatasetSource): void {
    replaceRows(this.core, source.toDataset(), this.realFields)
  }

  // Notifications

  /** Returns the function that unsubscribes. */
  on<Name extends keyof TableEvents>(
    name: Name,
    handler: (event: TableEvents<Row>[Name]) => void,
  ): () => void {
    return this.core.notifier.on(name, handler as never)
  }

  /** Holds back events until the matching `unlock`, which fires one `tableChanged`. Locks nest. */
  lock(): void {
    this.core.notifier.lock()
  }

  unlock(): void {
    this.core.notifier.unlock()
  }

  /** Drops cached calculations and fires `tableChanged`, after `rowChanged` if given a row. */
  notifyChanged(row?: DataTableRow<Row>): void {
    announce(this.core, row && this.#own(row).slot)
  }

  /** True while a briefcase reads the table, which cannot change meanwhile. */
  get busy(): boolean {
    return this.core.busy
  }

  #own(row: DataTableRow<Row>): DataTableRow {
    if (row?.core === this.core) return untyped(row)
    throw new ValiseError('foreign-row', `That is not a row of this table "${this.name}".`, {
      table: this.name,
    })
  }
}
