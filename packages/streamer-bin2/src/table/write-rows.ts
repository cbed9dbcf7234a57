import type { Dataset } from '@valise/protocol'
import type { ByteWriter } from '../bytes/byte-writer.js'
import type { WireField } from '../values/wire-field.js'
import { ColumnWriter, DOES_NOT_FIT } from './column-writer.js'

/** The rows that are written before room is made for the rest. */
const SAMPLE_ROWS = 512

/** Returns `false`, with some rows written, as soon as a value does not fit its wire type. */
export function writeRows(
  output: ByteWriter,
  fields: readonly WireField[],
  { columns, rowCount }: Dataset,
): boolean {
  const writers = fields.map((wire, position) => new ColumnWriter(wire, columns[position]!))
  const start = output.position
  for (let row = 0; row < rowCount; row++) {
    if (row === SAMPLE_ROWS) output.expect(((output.position - start) / row) * rowCount * 1.1)
    if (!writeRow(output, writers, row)) return false
  }
  return true
}

function writeRow(output: ByteWriter, writers: readonly ColumnWriter[], row: number): boolean {
  let mask = output.claim((writers.length + 7) >> 3)
  for (let first = 0; first < writers.length; first += 8) {
    const last = Math.min(first + 8, writers.length)
    let nulls = 0
    for (let position = first; position < last; position++) {
      const outcome = writers[position]!.write(output, row)
      if (outcome === DOES_NOT_FIT) return false
      nulls |= outcome << (position - first)
    }
    output.bytes[mask++] = nulls
  }
  return true
}
