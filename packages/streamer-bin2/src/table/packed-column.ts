import type { DataType, Value } from '@valise/protocol'
import { ValueColumn, type Column } from '@valise/protocol/internal'
import type { ValueCodec } from '../values/value-codec.js'

/** The rows of a table as its packet had them, in memory of our own, and how to read one field there. */
export interface PackedValues {
  readonly view: DataView
  readonly wireType: DataType
  readonly codec: ValueCodec
  readonly rowCount: number
}

/** A column that keeps less than this share of the packet's rows lets go of the packet. */
const LEAST_SHARE = 1 / 8

/** Values that stay in their wire form until they are read, and are written by copying. */
export class PackedColumn implements Column {
  readonly #view: DataView
  readonly #read: ValueCodec['read']

  /** Each offset is where the row's value starts, 0 for NULL, or else `~index` of an extra. */
  constructor(
    readonly packed: PackedValues,
    readonly offsets: Int32Array,
    readonly extras: readonly Value[] = [],
  ) {
    this.#view = packed.view
    this.#read = packed.codec.read
  }

  get(row: number): Value {
    const at = this.offsets[row]!
    return at > 0 ? this.#read(this.#view, at) : at === 0 ? null : this.extras[~at]!
  }

  gather(picks: Int32Array, added: readonly Value[]): Column {
    const offsets = new Int32Array(picks.length)
    const extras: Value[] = []
    for (let row = 0; row < picks.length; row++) {
      const pick = picks[row]!
      const at = pick < 0 ? pick : this.offsets[pick]!
      offsets[row] = at < 0 ? -extras.push((pick < 0 ? added : this.extras)[~at]!) : at
    }
    const column = new PackedColumn(this.packed, offsets, extras)
    if (picks.length - extras.length >= this.packed.rowCount * LEAST_SHARE) return column
    return new ValueColumn(Array.from(picks, (_, row) => column.get(row)))
  }
}
