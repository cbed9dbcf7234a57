import type { ChangeFailure, ChangeValues, Dataset } from '@valise/protocol'

/** A JSON value. */
export type Json =
  null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined }

/**
 * All that a briefcase keeps of a table. It shares its parts with the table, and none of them ever
 * changes, so taking one costs in proportion to the changed rows and not to the table.
 */
export interface TableSnapshot {
  /**
   * The table's name, its stored fields, and rows as the server once showed them. It is the same
   * object from one snapshot to the next until the table folds its settled rows into it.
   */
  readonly base: Dataset
  /** The rows that differ from `base` or come after it, by rising `slot`. */
  readonly rows: readonly RowSnapshot[]
  /** The table's own bookkeeping. A briefcase keeps it as it is. Missing in a foreign file. */
  readonly state?: Json
}

/** Values go by the position of `base.fields`. `undefined` is a new row's field that was never set. */
export interface RowSnapshot {
  /** The row of `base` that this replaces. Later slots are added rows; they may have gaps. */
  readonly slot: number
  /** The row as the server last showed it, or `null` if the server has no such row. */
  readonly original: ChangeValues | null
  /** The row as it stands, or `null` if it is removed. With no pending change, `=== original`. */
  readonly current: ChangeValues | null
  /** Names the pending change in a delta. Missing on a settled row, which has nothing below either. */
  readonly recordId?: number
  /** What `current` was when the unanswered batch was frozen. Missing if the row is not in one. */
  readonly sent?: ChangeValues | null
  readonly error?: StoredError
}

export interface StoredError extends ChangeFailure {
  readonly message: string
  /** On a conflict, the server's row. */
  readonly serverValues?: ChangeValues
}
