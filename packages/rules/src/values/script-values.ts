import type { Field, Value } from '@valise/protocol'
import {
  checkValue,
  dataTypes,
  dateTimeForm,
  dateTimeOfTime,
  decodeValue,
  formatDateTime,
  invalidValue,
  isSpecialDecimal,
  parseDateTime,
  parseDecimal,
  scaleOf,
  type ValueKind,
} from '@valise/protocol/internal'
import { decimalOfNumber, roundDecimal } from './round-decimal.js'

const DAY_MS = 86_400_000
/** The last moment that a `Date` can hold. It stands for `infinity`. */
const END_OF_TIME = 8.64e15

/** A field's value as a script sees it. A date-time with no zone is read on the UTC clock. */
export function toScriptValue(field: Field, value: Value | undefined): unknown {
  if (typeof value === 'bigint') {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  }
  if (typeof value !== 'string') return value
  const { kind } = dataTypes[field.dataType]
  if (kind === 'decimal') return Number(value)
  return kind === 'dateTime' ? dateOf(value) : value
}

/** What a script assigns, rounded to the field's scale. Throws `invalid-value`. */
export function fromScriptValue(field: Field, input: unknown): Value {
  const round = roundings[dataTypes[field.dataType].kind]
  const value = decodeValue(field, round ? round(field, input) : input)
  checkValue(field, value)
  return value
}

/** Whether a script could not tell two of its values apart. */
export function sameToScript(a: unknown, b: unknown): boolean {
  return a instanceof Date && b instanceof Date ? a.getTime() === b.getTime() : Object.is(a, b)
}

/** Whether a script sees less of the field's values than there may be. */
export function isBlurred(field: Field): boolean {
  const { kind } = dataTypes[field.dataType]
  return kind === 'decimal' || kind === 'dateTime'
}

function dateOf(text: string): Date {
  const { days, micros } = parseDateTime(text)!
  const time = days * DAY_MS + Math.floor(micros / 1000)
  return new Date(Math.max(-END_OF_TIME, Math.min(time, END_OF_TIME)))
}

const roundings: Partial<Record<ValueKind, (field: Field, input: unknown) => unknown>> = {
  integer: whole,
  bigint: whole,
  float(field, input) {
    if (field.dataType !== 'SingleFloat' || !isFiniteNumber(input)) return input
    if (Number.isFinite(Math.fround(input))) return Math.fround(input)
    throw invalidValue(field, input, 'a number within the range of single precision')
  },
  decimal(field, input) {
    const scale = scaleOf(field)
    if (typeof input === 'number') {
      // A column would take NaN, which is only ever a slip in the script.
      if (Number.isFinite(input)) return decimalOfNumber(input, scale)
      throw invalidValue(field, input, 'a finite number')
    }
    const text = typeof input === 'string' && input.length < 1000 ? parseDecimal(input) : undefined
    if (text === undefined || scale === undefined || isSpecialDecimal(text)) return input
    return roundDecimal(text, scale)
  },
  dateTime(field, input) {
    const time = input instanceof Date ? input.getTime() : NaN
    if (Number.isNaN(time)) return input
    if (Math.abs(time) === END_OF_TIME) return time > 0 ? 'infinity' : '-infinity'
    const form = dateTimeForm(field)
    const unit = form === 'date' ? 1 : 10 ** Math.max(3 - (field.scale ?? 3), 0)
    return formatDateTime(dateTimeOfTime(Math.round(time / unit) * unit), form)
  },
  bytes: (_field, input) =>
    Array.isArray(input) &&
    input.every((byte) => typeof byte === 'number' && byte === (byte & 0xff))
      ? Uint8Array.from(input)
      : input,
}

function whole(_field: Field, input: unknown): unknown {
  const fractional = isFiniteNumber(input) && !Number.isInteger(input)
  return fractional ? Number(decimalOfNumber(input, 0)) : input
}

function isFiniteNumber(input: unknown): input is number {
  return Number.isFinite(input)
}
