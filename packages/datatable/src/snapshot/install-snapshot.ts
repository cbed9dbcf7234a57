import type { DataTableRow } from '../data-table-row.js'
import { FieldSet } from '../fields/field-set.js'
import { RowStore } from '../store/row-store.js'
import type { TableCore } from '../table-core.js'
import type { TableSnapshot } from './table-snapshot.js'
import { readState, restoreState } from './table-state.js'

export function storeOf(snapshot: TableSnapshot): RowStore {
  return new RowStore(snapshot.base, snapshot.rows, readState(snapshot).nextRecordId)
}

/** Puts a snapshot's store and state in place of the table's. Call it inside `change`. */
export function installSnapshot(
  core: TableCore,
  snapshot: TableSnapshot,
  store: RowStore,
  slotOf: (row: DataTableRow) => number,
): void {
  const { name, fields } = snapshot.base
  core.fields = new FieldSet(name, fields, readState(snapshot).internalFields, core.fields.derived)
  core.replaceStore(store, slotOf)
  restoreState(core, snapshot)
  core.touch()
}
