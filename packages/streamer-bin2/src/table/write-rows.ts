import type { Dataset } from '@valise/protocol'
import { NumberColumn, ValueColumn, type Column } from '@valise/protocol/internal'
import type { ByteWriter } from '../bytes/byte-writer.js'
import { COUNTED } from '../values/value-codec.js'
import { writeWideText } from '../values/wide-text.js'
import type { WireField } from '../values/wire-field.js'
import { PackedColumn } from './packed-column.js'

const WRITTEN = 0
const IS_NULL = 1
const DOES_NOT_FIT = 2
/** Writes a row's value, if it has one, and says how that went. */
type CellWriter = (row: number) => number

/** The rows that are written before room is made for the rest. */
const SAMPLE_ROWS = 512
/** Up to this many bytes, a loop copies faster than a call does. */
const SHORT_COPY = 256

/** Returns `false`, with some rows written, as soon as a value does not fit its wire type. */
export function writeRows(
  output: ByteWriter,
  fields: readonly WireField[],
  { columns, rowCount }: Dataset,
): boolean {
  const writers = fields.map((wire, position) => cellWriter(output, wire, columns[position]!))
  const maskBytes = Math.ceil(fields.length / 8)
  const start = output.position
  for (let row = 0; row < rowCount; row++) {
    if (row === SAMPLE_ROWS) output.expect(((output.position - start) / row) * rowCount * 1.1)
    let mask = output.claim(maskBytes)
    for (let first = 0; first < writers.length; first += 8) {
      const last = Math.min(first + 8, writers.length)
      let nulls = 0
      for (let position = first; position < last; position++) {
        const outcome = writers[position]!(row)
        if (outcome === DOES_NOT_FIT) return false
        nulls |= outcome << (position - first)
      }
      output.bytes[mask++] = nulls
    }
  }
  return true
}

function cellWriter(output: ByteWriter, wire: WireField, column: Column): CellWriter {
  const { wireType } = wire
  const { write } = wire.codec
  const plain = column instanceof ValueColumn ? column.values : undefined
  const writeValue: CellWriter = (row) => {
    const value = plain ? plain[row]! : column.get(row)
    if (value === null) return IS_NULL
    return write(output, value) === false ? DOES_NOT_FIT : WRITTEN
  }
  if (column instanceof PackedColumn && column.packed.wireType === wireType) {
    return copyingWriter(output, column, writeValue)
  }
  // The commonest kinds get closures of their own, in which V8 can inline the one codec that it meets.
  if (plain && write === writeWideText) {
    return (row) => {
      const text = plain[row]
      return typeof text === 'string' ? (writeWideText(output, text), WRITTEN) : IS_NULL
    }
  }
  if (plain && wireType === 'Boolean') {
    return (row) => (plain[row] === null ? IS_NULL : (output.u8(plain[row] ? 1 : 0), WRITTEN))
  }
  if (!(column instanceof NumberColumn)) return writeValue
  const { values, nulls } = column
  if (wireType === 'Float') {
    return (row) => (nulls[row] ? IS_NULL : (output.f64(values[row]!), WRITTEN))
  }
  if (wireType === 'Integer' || wireType === 'AutoInc') {
    return (row) => (nulls[row] ? IS_NULL : (output.i32(values[row]!), WRITTEN))
  }
  return writeValue
}

function copyingWriter(output: ByteWriter, column: PackedColumn, other: CellWriter): CellWriter {
  const { offsets, packed } = column
  const { view: source, codec } = packed
  const { size } = codec
  return (row) => {
    const from = offsets[row]!
    if (from <= 0) return from === 0 ? IS_NULL : other(row)
    const length = size === COUNTED ? 4 + source.getInt32(from, true) : size
    const to = output.claim(length)
    const { view } = output
    if (length > SHORT_COPY) {
      output.bytes.set(new Uint8Array(source.buffer, from, length), to)
      return WRITTEN
    }
    let done = 0
    for (; done + 4 <= length; done += 4)
      view.setInt32(to + done, source.getInt32(from + done, true), true)
    for (; done < length; done++) view.setUint8(to + done, source.getUint8(from + done))
    return WRITTEN
  }
}
