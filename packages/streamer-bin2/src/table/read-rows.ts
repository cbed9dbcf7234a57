import type { Value } from '@valise/protocol'
import { dataTypes, NumberColumn, ValueColumn, type Column } from '@valise/protocol/internal'
import type { ByteReader } from '../bytes/byte-reader.js'
import { COUNTED } from '../values/value-codec.js'
import { unreadableValue, type WireField } from '../values/wire-field.js'
import { PackedColumn } from './packed-column.js'

/**
 * Reads all that is left of the input as rows. One pass finds every value; then each column is
 * checked and built in a loop of its own. Nothing that it returns can fail later, or shares the input.
 */
export function readRows(
  input: ByteReader,
  table: string,
  fields: readonly WireField[],
  rowCount: number,
): Column[] {
  const start = input.position
  const view = new DataView(input.bytes.slice(start, input.end).buffer)
  const located = locateValues(input, view, fields, rowCount)
  input.finish()

  return fields.map((wire, position) => {
    const { field, wireType, codec } = wire
    const offsets = located[position]!
    const fault = codec.accepts ? findRefused(view, offsets, codec.accepts) : 0
    if (fault !== 0) throw unreadableValue(table, wire, start + fault)
    const column = new PackedColumn({ view, wireType, codec, rowCount }, offsets)
    if (codec.eager) return new ValueColumn(Array.from(offsets, (_, row): Value => column.get(row)))
    const isNumber = dataTypes[field.dataType].kind === 'integer' || field.dataType === 'Float'
    return isNumber ? numberColumn(view, wire, offsets) : column
  })
}

/** For each field, where each row's value starts. A mask comes first, so 0 is free to mean NULL. */
function locateValues(
  input: ByteReader,
  view: DataView,
  fields: readonly WireField[],
  rowCount: number,
): Int32Array[] {
  const start = input.position
  const end = view.byteLength
  const sizes = Int32Array.from(fields, ({ codec }) => codec.size)
  const offsets = fields.map(() => new Int32Array(rowCount))
  const maskBytes = Math.ceil(sizes.length / 8)
  let at = 0
  for (let row = 0; row < rowCount; row++) {
    const mask = at
    if ((at += maskBytes) > end) throw input.overrun(maskBytes, start + mask)
    for (let position = 0; position < sizes.length; position++) {
      if ((view.getUint8(mask + (position >> 3)) >> (position & 7)) & 1) continue
      offsets[position]![row] = at
      let size = sizes[position]!
      if (size === COUNTED) {
        if (end - at < 4) throw input.overrun(4, start + at)
        size = view.getInt32(at, true)
        at += 4
      }
      if (size < 0 || size > end - at) throw input.overrun(size, start + at)
      at += size
    }
  }
  input.skip(at)
  return offsets
}

/** The offset of the first value that is not accepted, or 0. */
function findRefused(
  view: DataView,
  offsets: Int32Array,
  accepts: (view: DataView, at: number) => boolean,
): number {
  for (let row = 0; row < offsets.length; row++) {
    const at = offsets[row]!
    if (at !== 0 && !accepts(view, at)) return at
  }
  return 0
}

function numberColumn(view: DataView, { field, codec }: WireField, offsets: Int32Array): Column {
  const { size, read } = codec
  const nulls = new Uint8Array(offsets.length)
  const fitsInt32 = field.dataType !== 'Float' && field.dataType !== 'Cardinal'
  // An offset is not needed once its value is read, so the one array can hold both.
  const values = fitsInt32 ? offsets : new Float64Array(offsets.length)
  for (let row = 0; row < offsets.length; row++) {
    const at = offsets[row]!
    if (at === 0) nulls[row] = 1
    else if (size === 8) values[row] = view.getFloat64(at, true)
    else if (size === 4 && fitsInt32) values[row] = view.getInt32(at, true)
    else values[row] = Number(read(view, at))
  }
  return new NumberColumn(values, nulls)
}
