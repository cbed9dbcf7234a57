import type { Dataset, Field, Value } from '@valise/protocol'
import {
  buildColumn,
  compositeKey,
  RowDigests,
  type Column,
  type ValueKey,
} from '@valise/protocol/internal'

/** How far a table may outgrow its cursor's buckets, or fall short of them, before it gets new ones. */
const MOST_DRIFT = 4

interface Part {
  readonly rowCount: number
  readonly keys: readonly Column[]
  readonly versions: Column
}

export interface Difference {
  /** The keys of all rows in the buckets that differ. */
  readonly keys: Value[][]
  readonly patch: string
}

/** The key and version of each row of a table, from which its cursor is made. */
export class RowVersions {
  readonly #shape: string
  readonly #keyFields: readonly Field[]
  readonly #parts: Part[] = []
  #rowCount = 0

  constructor(shape: string, keyFields: readonly Field[]) {
    this.#shape = shape
    this.#keyFields = keyFields
  }

  /** Takes a piece that holds the key's fields, and the version as its last. */
  add({ fields, columns, rowCount }: Dataset): void {
    const copy = (at: number): Column =>
      buildColumn(fields[at]!, rowCount, (row) => columns[at]!.get(row))
    const keys = this.#keyFields.map((field) => copy(fields.indexOf(field)))
    this.#parts.push({ rowCount, keys, versions: copy(fields.length - 1) })
    this.#rowCount += rowCount
  }

  cursor(): string {
    const digests = RowDigests.forTable(this.#shape, this.#rowCount)
    for (const part of this.#parts) {
      for (let row = 0; row < part.rowCount; row++) this.#count(digests, part, row)
    }
    return digests.toString()
  }

  /** What a holder of `older` lacks, or `undefined` if it is better off with the whole table. */
  since(older: RowDigests): Difference | undefined {
    const drift = RowDigests.forTable(this.#shape, this.#rowCount).bucketCount / older.bucketCount
    if (drift > MOST_DRIFT || drift < 1 / MOST_DRIFT) return undefined
    const digests = older.emptied()
    for (const part of this.#parts) {
      for (let row = 0; row < part.rowCount; row++) this.#count(digests, part, row)
    }
    const { buckets, patch } = digests.changesSince(older)
    if (buckets.size > older.bucketCount / 2) return undefined
    const keys: Value[][] = []
    for (const part of buckets.size > 0 ? this.#parts : []) {
      for (let row = 0; row < part.rowCount; row++) {
        if (buckets.has(digests.bucketOf(this.#key(part, row)))) keys.push(keyValues(part, row))
      }
    }
    // A view's key may be NULL, which no lookup by key would find.
    return keys.some((key) => key.includes(null)) ? undefined : { keys, patch }
  }

  #count(digests: RowDigests, part: Part, row: number): void {
    digests.add(this.#key(part, row), String(part.versions.get(row)))
  }

  #key(part: Part, row: number): ValueKey {
    return compositeKey(this.#keyFields, keyValues(part, row))
  }
}

function keyValues({ keys }: Part, row: number): Value[] {
  return keys.map((column) => column.get(row))
}
