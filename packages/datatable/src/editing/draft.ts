import type { Value } from '@valise/protocol'
import type { DataTableRow } from '../data-table-row.js'
import type { RowRecord } from '../store/row-record.js'

/** The edits of a row in edit mode, which the table does not see until they are posted. */
export interface Draft {
  /** By the name of the field. */
  readonly values: Map<string, Value>
  /** The row is not in the table yet. */
  readonly isNew: boolean
  /** The row as it was before another writer's save was first put under this draft. */
  seen?: RowRecord
}

/** Business rules. The first two get the row in edit mode and may set fields. Throw to refuse. */
export interface RowHooks {
  onNewRow?(row: DataTableRow): void
  beforePost?(row: DataTableRow): void
  beforeDelete?(row: DataTableRow): void
}
