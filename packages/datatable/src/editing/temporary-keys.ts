import type { Value } from '@valise/protocol'
import { coerceValue } from '@valise/protocol/internal'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/** Counting starts over past here when it safely can, so that keys fit a `smallint` foreign key. */
const RESTART_BELOW = -20_000
/** How many replaced keys a briefcase keeps. Far fewer than are counted before a restart. */
const REMEMBERED = 1000

/** A field's name, a key that it no longer has, and the key that took its place. */
export type Replacement = readonly [field: string, from: Value, to: Value]

/** Hands out the negative keys of new rows, and remembers the real keys that they became. */
export class TemporaryKeys {
  readonly #core: TableCore
  /** Below every key in the table, once `#scanned`. */
  #next = -1
  #scanned = false
  #replacements: Replacement[] = []

  constructor(core: TableCore) {
    this.#core = core
  }

  get next(): number {
    return this.#next
  }

  /** Oldest first. */
  get replacements(): readonly Replacement[] {
    return this.#replacements
  }

  restore(next: number, replacements: Replacement[]): void {
    this.#next = next
    this.#replacements = replacements
  }

  /** Draws no key above this one. */
  skipTo(next: number): void {
    this.#next = Math.min(this.#next, next)
  }

  /** An unused key for each auto-increment field, by the field's position. */
  draw(): Map<number, Value> {
    const { fields, store, drafts } = this.#core
    const positions = fields.autoIncrementPositions
    if (positions.length === 0) return new Map()
    if (this.#next < RESTART_BELOW && store.pendingCount === 0 && drafts.size === 0) {
      this.restore(-1, [])
      this.#scanned = false
    }
    if (!this.#scanned) this.#scan()
    const key = this.#next--
    return new Map(positions.map((at) => [at, coerceValue(fields.stored[at]!, key)]))
  }

  noteReplaced(replacement: Replacement): void {
    this.#replacements.push(replacement)
  }

  /** Stops replacing keys that these rows, which the server has, really bear. */
  noteReal(rows: readonly Cells[]): void {
    const { fields } = this.#core
    for (const at of this.#replacements.length > 0 ? fields.autoIncrementPositions : []) {
      const real = new Set(rows.map((cells) => cells[at]))
      const { name } = fields.at(at)
      this.#replacements = this.#replacements.filter(
        ([field, from]) => field !== name || !real.has(from),
      )
    }
  }

  /** Drops the oldest replacements, once every table has had the chance to follow them. */
  trim(): void {
    this.#replacements = this.#replacements.slice(-REMEMBERED)
  }

  noteRow(cells: Cells | null): void {
    if (cells) for (const at of this.#core.fields.autoIncrementPositions) this.#passBelow(cells[at])
  }

  rescan(): void {
    this.#scanned = false
  }

  #scan(): void {
    const { store, fields } = this.#core
    for (const position of fields.autoIncrementPositions) {
      const column = store.base.columns[position]!
      for (let row = 0; row < store.base.rowCount; row++) this.#passBelow(column.get(row))
    }
    for (const { original, current } of store.overlay()) this.noteRow(current ?? original)
    this.#scanned = true
  }

  #passBelow(key: Value | undefined): void {
    // A real key at the very bottom of the range is stepped over, or no key would be left.
    const number = Number(key ?? 0)
    if (number <= this.#next && number > -(2 ** 30)) this.#next = number - 1
  }
}
