import type { Field } from '@valise/protocol'
import {
  checkElementSize,
  fieldFromProperties,
  fieldToProperties,
  propertyDefaults,
} from '@valise/streamer/internal'
import type { ByteReader } from '../bytes/byte-reader.js'
import type { ByteWriter } from '../bytes/byte-writer.js'
import type { WireField } from '../values/wire-field.js'

/** What the .NET edition says each parameter has, even when there are none. */
const PARAMETER_PROPERTIES = 12
const LEAST_PROPERTY_BYTES = 8

/** The fields that a table's schema describes, or `undefined` if it has none. */
export function readSchemaBlock(input: ByteReader, table: string): Field[] | undefined {
  const hasSchema = input.u8() !== 0
  const end = input.i32()
  if (!hasSchema) return undefined
  const fieldCount = input.count(LEAST_PROPERTY_BYTES)
  const propertyCount = input.count(LEAST_PROPERTY_BYTES * fieldCount)
  checkElementSize(table, fieldCount, 0, 0)
  const fields = Array.from({ length: fieldCount }, () => {
    const properties = new Map<string, string>()
    for (let left = propertyCount; left > 0; left--) properties.set(input.text(), input.text())
    return fieldFromProperties(properties)
  })
  // The parameters of the table's query come next, and say nothing about its rows.
  input.skip(end - input.position)
  return fields
}

export function writeSchemaBlock(
  output: ByteWriter,
  fields: readonly WireField[] | undefined,
): void {
  output.u8(fields ? 1 : 0)
  const end = output.position
  output.i32(0)
  if (!fields) return
  output.i32(fields.length)
  output.i32(propertyDefaults.size)
  for (const { field, wireType } of fields) {
    for (const [name, value] of fieldToProperties(field, wireType)) {
      output.text(name)
      output.text(value)
    }
  }
  output.i32(0)
  output.i32(PARAMETER_PROPERTIES)
  output.patch(end, output.position)
}
