import type { Dataset, Field, Value } from '@valise/protocol'
import { buildColumn, compositeKey, RowDigests, type Column } from '@valise/protocol/internal'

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
    for (const part of this.#parts) this.#count(digests, part)
    return digests.toString()
  }

  /** What a holder of `older` lacks, or `undefined` if it is better off with the whole table. */
  since(older: RowDigests): Difference | undefined {
    const drift = RowDigests.forTable(this.#shape, this.#rowCount).bucketCount / older.bucketCount
    if (drift > MOST_DRIFT || drift < 1 / MOST_DRIFT) return undefined
    const digests = older.emptied()
    const bucketsOfRows = this.#parts.map((part) => this.#count(digests, part))
    const { buckets, patch } = digests.changesSince(older)
    if (buckets.size > older.bucketCount / 2) return undefined
    const keys: Value[][] = []
    for (const [at, part] of this.#parts.entries()) {
      bucketsOfRows[at]!.forEach((bucket, row) => {
        if (buckets.has(bucket)) keys.push(keyValues(part, row))
      })
    }
    // A view's key may be NULL, which no lookup by key would find.
    return keys.some((key) => key.includes(null)) ? undefined : { keys, patch }
  }

  /** Returns each row's bucket. */
  #count(digests: RowDigests, part: Part): Int32Array {
    const buckets = new Int32Array(part.rowCount)
    for (let row = 0; row < part.rowCount; row++) {
      const key = compositeKey(this.#keyFields, keyValues(part, row))
      buckets[row] = digests.add(key, String(part.versions.get(row)))
    }
    return buckets
  }
}

function keyValues({ keys }: Part, row: number): Value[] {
  return keys.map((column) => column.get(row))
}
