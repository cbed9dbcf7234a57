import { ValiseError, type Field, type Value } from '@valise/protocol'
import {
  coerceValue,
  dataTypes,
  decodeValue,
  invalidValue,
  withPlaces,
} from '@valise/protocol/internal'
import { JsonNumber, type Json } from './parse-json.js'

/** Only bytes written one to a character have these; Base64 never does, even with line breaks. */
const RAW_BYTE = /[^\t\n\r -~]/
const NO_BYTE = /[^\0-\xFF]/

/** The canonical value of a cell. Throws `invalid-value`, and `place` says where. */
export function readValue(table: string, field: Field, json: Json, place: () => string): Value {
  if (json === null) return null
  try {
    return json instanceof JsonNumber ? readNumber(field, json.text) : readOther(field, json)
  } catch (cause) {
    if (!(cause instanceof ValiseError)) throw cause
    const message = `${cause.message} (Table "${table}", at ${place()}.)`
    throw new ValiseError(cause.code, message, { table, field: field.name, cause })
  }
}

function readNumber(field: Field, digits: string): Value {
  const { kind } = dataTypes[field.dataType]
  if (kind === 'decimal') return decodeValue(field, digits)
  if (kind === 'integer' || kind === 'bigint') {
    // Some writers spell a whole number as 5.0 or 1e21.
    const decimal = decodeValue({ name: field.name, dataType: 'Decimal' }, digits)
    return decodeValue(field, withPlaces(String(decimal), 0))
  }
  const number = Number(digits)
  const outOfRange = !Number.isFinite(number) || (number === 0 && /^[^eE]*[1-9]/.test(digits))
  if (kind === 'float' && outOfRange)
    throw invalidValue(field, digits, 'a number that a double can hold')
  return coerceValue(field, number)
}

function readOther(field: Field, json: Json): Value {
  const { kind } = dataTypes[field.dataType]
  if (kind === 'boolean' && (json === 0 || json === 1)) return json === 1
  // Data Abstract's JavaScript client sends a blob as it holds it: one character for each byte.
  if (kind === 'bytes' && typeof json === 'string' && RAW_BYTE.test(json) && !NO_BYTE.test(json)) {
    return Uint8Array.from(json, (character) => character.charCodeAt(0))
  }
  return decodeValue(field, json)
}
