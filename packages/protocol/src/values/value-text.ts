import type { Field } from '../schema/field.js'
import { fromBase64, toBase64 } from './base64.js'
import { coercerFor, coerceValue, invalidValue, type Coercer } from './coerce-value.js'
import { dataTypes } from './data-type.js'
import { dateTimeForm, formatDateTime, inUtc, isPlainDateTime, parseDateTime } from './date-time.js'
import type { Value } from './value.js'

const WHOLE = /^[+-]?\d{1,20}$/
const FLOAT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|NaN|-?Infinity)$/
/** Beyond any double's. A few bytes of a packet must not swell to thousands of digits. */
const VAST_EXPONENT = /[eE][+-]?0*(?:[4-9]\d\d|[1-9]\d{3,})$/
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
])

/** A value as text that `decodeValue` reads back exactly. Bytes become Base64. */
export function valueToText(value: NonNullable<Value>): string {
  if (typeof value === 'string') return value
  if (typeof value === 'object') return toBase64(value)
  return Object.is(value, -0) ? '-0' : `${value}`
}

/** A value as JSON that `decodeValue` reads back exactly: text where JSON has no such value. */
export function valueToJson(value: Value): null | boolean | number | string {
  if (value === null || typeof value === 'boolean' || typeof value === 'string') return value
  const plain = typeof value === 'number' && Number.isFinite(value) && !Object.is(value, -0)
  return plain ? value : valueToText(value)
}

/**
 * Like `coerceValue`, for what arrives in a packet: it also reads any type from its text, and takes
 * a time with no zone for UTC, because Bin2 has no zones.
 */
export function decodeValue(field: Field, input: unknown): Value {
  return coerceValue(field, typeof input === 'string' ? fromText(field, input) : input)
}

/** `decodeValue` for one field, to make once before a loop. */
export function decoderFor(field: Field): Coercer {
  const coerce = coercerFor(field)
  const { kind } = dataTypes[field.dataType]
  if (kind === 'text') return coerce
  const isInstant = kind === 'dateTime' && dateTimeForm(field) === 'timestamptz'
  return (input) => {
    if (typeof input !== 'string') return coerce(input)
    if (isInstant && isPlainDateTime(input, 'timestamp')) return `${input}Z`
    return coerce(fromText(field, input))
  }
}

/** Whether the number neither overflows to infinity nor vanishes to zero. */
function fitsDouble(text: string): boolean {
  const size = Math.abs(Number(text))
  return (size !== 0 && size !== Infinity) || !/^[^eE]*[1-9]/.test(text)
}

function fromText(field: Field, text: string): unknown {
  switch (dataTypes[field.dataType].kind) {
    case 'integer':
    case 'bigint':
      return WHOLE.test(text) ? BigInt(text) : text
    case 'float':
      return FLOAT.test(text) && fitsDouble(text) ? Number(text) : text
    case 'decimal':
      if (!VAST_EXPONENT.test(text)) return text
      throw invalidValue(field, text, 'a decimal written out, or with an exponent below 400')
    case 'boolean':
      return BOOLEANS.get(text.toLowerCase()) ?? text
    case 'bytes': {
      const bytes = fromBase64(text)
      if (bytes === undefined) throw invalidValue(field, text, 'bytes, written in Base64')
      return bytes
    }
    case 'dateTime': {
      if (dateTimeForm(field) !== 'timestamptz' || isPlainDateTime(text, 'timestamptz')) return text
      if (isPlainDateTime(text, 'timestamp')) return `${text}Z`
      const parts = parseDateTime(text)
      return parts ? formatDateTime(inUtc(parts), 'timestamptz') : text
    }
    default:
      return text
  }
}
