import { ValiseError, type DataType, type Field, type Value } from '@valise/protocol'
import { ByteWriter } from '../bytes/byte-writer.js'
import type { NarrowText } from './narrow-text.js'
import { codecFor, wideTypeOf, type ValueCodec } from './value-codec.js'

/** A field, with the type that its values have in a packet. */
export interface WireField {
  readonly field: Field
  readonly wireType: DataType
  readonly codec: ValueCodec
}

/** What reading an element needs besides its bytes. */
export interface ElementContext {
  readonly name: string
  readonly narrow: NarrowText
  readonly maxCells: number
}

export function wireField(field: Field, narrow: NarrowText, wireType = field.dataType): WireField {
  return { field, wireType, codec: codecFor(field, wireType, narrow) }
}

/** A field that a packet lists by name and type. The caller's own, if it fits, says the rest. */
export function listedField(
  name: string,
  dataType: DataType,
  narrow: NarrowText,
  known: readonly Field[] | undefined,
): WireField {
  const own = known?.find((field) => field.name === name && field.dataType === dataType)
  return wireField(own ?? { name, dataType }, narrow)
}

/** The field as it is, or as wide text if its wire type cannot hold one of these values. */
export function widenFor(wire: WireField, narrow: NarrowText, values: Iterable<Value>): WireField {
  const scratch = new ByteWriter()
  for (const value of values) {
    scratch.position = 0
    // Every type that is not held as a string fits its wire form.
    if (typeof value === 'string' && wire.codec.write(scratch, value) === false) {
      return wireField(wire.field, narrow, wideTypeOf(wire.field))
    }
  }
  return wire
}

/** The error for bytes that a field's codec does not accept. */
export function unreadableValue(table: string, wire: WireField, at: number): ValiseError {
  const { name, databaseType = wire.wireType } = wire.field
  const message = `The packet is damaged at byte ${at}: field "${name}" of "${table}" has a value that is no ${databaseType}.`
  return new ValiseError('invalid-packet', message, { table, field: name })
}
