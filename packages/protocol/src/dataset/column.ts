import type { Field } from '../schema/field.js'
import { dataTypes } from '../values/data-type.js'
import type { Value } from '../values/value.js'

/**
 * One field's values for every row of a dataset. It never changes. A codec may bring columns of its
 * own that keep values in their wire form until they are read.
 */
export interface Column {
  /** The canonical value in a row. Bytes may be shared, so the caller must not change them. */
  get(row: number): Value
  /**
   * A new column with one entry for each pick: this column's row `pick`, or `extras[~pick]` where
   * the pick is negative. Offered by columns that can do it faster than through `get`.
   */
  gather?(picks: Int32Array, extras: readonly Value[]): Column
}

/** Numbers in a typed array. `nulls` is 1 where a row is NULL. */
export class NumberColumn implements Column {
  constructor(
    readonly values: Int32Array | Float64Array,
    readonly nulls: Uint8Array,
  ) {}

  get(row: number): number | null {
    return this.nulls[row] ? null : this.values[row]!
  }
}

/** Any values, in a plain array. */
export class ValueColumn implements Column {
  constructor(readonly values: readonly Value[]) {}

  get(row: number): Value {
    return this.values[row]!
  }
}

/** Packs canonical values into the most compact column that suits the field. */
export function buildColumn(field: Field, length: number, valueAt: (row: number) => Value): Column {
  const { kind } = dataTypes[field.dataType]
  if (kind !== 'integer' && kind !== 'float') {
    const values = new Array<Value>(length)
    for (let row = 0; row < length; row++) values[row] = valueAt(row)
    return new ValueColumn(values)
  }
  const fitsInt32 = kind === 'integer' && field.dataType !== 'Cardinal'
  const values = fitsInt32 ? new Int32Array(length) : new Float64Array(length)
  const nulls = new Uint8Array(length)
  for (let row = 0; row < length; row++) {
    const value = valueAt(row)
    if (typeof value === 'number') values[row] = value
    else nulls[row] = 1
  }
  return new NumberColumn(values, nulls)
}
