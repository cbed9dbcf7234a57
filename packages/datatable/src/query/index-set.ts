import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { FieldIndex } from './row-index.js'

/** The indexes that a table keeps up to date row by row. */
export class IndexSet {
  readonly #core: TableCore
  readonly #kept = new Map<string, FieldIndex>()
  /** Lookup fields of other tables depend on these, so they cannot be dropped. */
  readonly #pinned = new Set<string>()

  constructor(core: TableCore) {
    this.#core = core
  }

  /** The kept index, or else a temporary one. */
  get(field: string): FieldIndex {
    return this.#kept.get(field) ?? new FieldIndex(this.#core, field)
  }

  keep(field: string): FieldIndex {
    const index = this.get(field)
    this.#kept.set(field, index)
    return index
  }

  forLookup(field: string): FieldIndex {
    this.#pinned.add(field)
    return this.keep(field)
  }

  drop(field: string): void {
    this.#core.fields.position(field)
    if (!this.#pinned.has(field)) this.#kept.delete(field)
  }

  noteRow(slot: number, before: Cells | null, after: Cells | null): void {
    if (this.#kept.size === 0) return
    for (const index of this.#kept.values()) index.noteRow(slot, before, after)
  }

  noteNoRows(): void {
    for (const index of this.#kept.values()) index.noteNoRows()
  }
}
