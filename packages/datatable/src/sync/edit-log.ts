import type { DataTableRow } from '../data-table-row.js'
import type { RowRecord } from '../store/row-record.js'

export interface LoggedEdit {
  readonly row: DataTableRow
  readonly before: RowRecord
  readonly after: RowRecord
}

/**
 * The user's edits that no briefcase has yet. When another tab saves first, they are made again on
 * top of what it saved. It stays empty until someone who will save the table turns it on.
 */
export class EditLog {
  enabled = false
  edits: LoggedEdit[] = []
  #dropped = 0
  /** The mark after the last edit that was made while it was off, until that edit is saved. */
  #gap: number | undefined

  /** Whether it holds every unsaved edit. */
  get isComplete(): boolean {
    return this.#gap === undefined
  }

  /** A mark for `dropUpTo`. */
  get end(): number {
    return this.#dropped + this.edits.length
  }

  add(row: DataTableRow, before: RowRecord, after: RowRecord): void {
    if (this.enabled) this.edits.push({ row, before, after })
    else this.#gap = ++this.#dropped
  }

  rewrite(map: (record: RowRecord) => RowRecord): void {
    this.edits = this.edits.map(({ row, before, after }) => ({
      row,
      before: map(before),
      after: map(after),
    }))
  }

  /** Removes and returns the edits that were made before the mark. */
  dropUpTo(mark: number): LoggedEdit[] {
    const dropped = this.edits.splice(0, Math.max(mark - this.#dropped, 0))
    this.#dropped += dropped.length
    if (mark >= (this.#gap ?? 0)) this.#gap = undefined
    return dropped
  }
}
