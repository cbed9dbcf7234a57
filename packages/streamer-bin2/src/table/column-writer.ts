import { DateColumn, NumberColumn, ValueColumn, type Column } from '@valise/protocol/internal'
import type { ByteWriter } from '../bytes/byte-writer.js'
import { timeToDayNumber } from '../values/day-number.js'
import { NarrowText } from '../values/narrow-text.js'
import { COUNTED, type ValueCodec } from '../values/value-codec.js'
import { writeWideText } from '../values/wide-text.js'
import { wireField, type WireField } from '../values/wire-field.js'
import { PackedColumn } from './packed-column.js'

const WRITTEN = 0
const IS_NULL = 1
export const DOES_NOT_FIT = 2

/** Up to this many bytes, a loop copies faster than a call does. */
const SHORT_COPY = 256

/**
 * Writes one column's values, by a short way where the column's storage allows one. It is one class
 * and not a closure for each way, so that V8 can inline the call for every cell.
 */
export class ColumnWriter {
  /** Never used; see `ByteWriter.keptAlive`. */
  static readonly keptAlive: unknown = new ColumnWriter(
    wireField({ name: '', dataType: 'Byte' }, new NarrowText()),
    new ValueColumn([]),
  )

  readonly #column: Column
  readonly #codec: ValueCodec
  readonly #numbers: NumberColumn | undefined
  readonly #values: ValueColumn | undefined
  readonly #dates: DateColumn | undefined
  readonly #packed: PackedColumn | undefined
  readonly #isFloat: boolean
  readonly #isWideText: boolean

  constructor({ wireType, codec }: WireField, column: Column) {
    this.#column = column
    this.#codec = codec
    this.#isFloat = wireType === 'Float'
    this.#isWideText = codec.write === writeWideText
    const isNumber = this.#isFloat || wireType === 'Integer' || wireType === 'AutoInc'
    if (column instanceof NumberColumn && isNumber) this.#numbers = column
    if (column instanceof ValueColumn) this.#values = column
    if (column instanceof DateColumn && wireType === 'DateTime') this.#dates = column
    if (column instanceof PackedColumn && column.packed.wireType === wireType) this.#packed = column
  }

  /** Writes a row's value, if it has one, and says how that went. */
  write(output: ByteWriter, row: number): number {
    if (this.#numbers) {
      const { values, nulls } = this.#numbers
      if (nulls[row]) return IS_NULL
      if (this.#isFloat) output.f64(values[row]!)
      else output.i32(values[row]!)
      return WRITTEN
    }
    if (this.#packed && copy(output, this.#packed, row)) return WRITTEN
    if (this.#dates) {
      const dayNumber = timeToDayNumber(this.#dates.times[row]!)
      if (!Number.isNaN(dayNumber)) return (output.f64(dayNumber), WRITTEN)
    }
    const value = this.#values ? this.#values.get(row) : this.#column.get(row)
    if (value === null) return IS_NULL
    if (typeof value === 'string' && this.#isWideText) writeWideText(output, value)
    else if (typeof value === 'boolean') output.u8(value ? 1 : 0)
    else if (typeof value === 'bigint') output.i64(value)
    else if (this.#codec.write(output, value) === false) return DOES_NOT_FIT
    return WRITTEN
  }
}

/** Copies the row's bytes, unless the packet has none for it. */
function copy(output: ByteWriter, { offsets, packed }: PackedColumn, row: number): boolean {
  const from = offsets[row]!
  if (from <= 0) return false
  const { view: source, codec } = packed
  const length = codec.size === COUNTED ? 4 + source.getInt32(from, true) : codec.size
  const to = output.claim(length)
  const { view } = output
  if (length > SHORT_COPY) {
    output.bytes.set(new Uint8Array(source.buffer, from, length), to)
    return true
  }
  let done = 0
  for (; done + 4 <= length; done += 4) {
    view.setInt32(to + done, source.getInt32(from + done, true), true)
  }
  for (; done < length; done++) view.setUint8(to + done, source.getUint8(from + done))
  return true
}
