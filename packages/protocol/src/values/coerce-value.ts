import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'
import type { Field } from '../schema/field.js'
import { dataTypes, type ValueKind } from './data-type.js'
import {
  dateTimeForm,
  dateTimeOfDate,
  formatDateTime,
  inUtc,
  isPlainDateTime,
  parseDateTime,
} from './date-time.js'
import { parseDecimal, withPlaces } from './decimal.js'
import { shortestSingle } from './single-float.js'
import type { Value } from './value.js'

const GUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/

/**
 * Turns what a caller passes into the field's canonical value, or throws `invalid-value`. It never
 * rounds. The field's size, scale and choices are for `checkValue`.
 */
export function coerceValue(field: Field, input: unknown): Value {
  return input === null ? null : coercers[dataTypes[field.dataType].kind](field, input)
}

/** `coerceValue` for one field, to make once before a loop. */
export function coercerFor(field: Field): (input: unknown) => Value {
  const coerce = coercers[dataTypes[field.dataType].kind]
  return (input) => (input === null ? null : coerce(field, input))
}

/** The error for a value that a field cannot take. `wanted` completes "It takes …". */
export function invalidValue(field: Field, input: unknown, wanted: string): ValiseError {
  // The type of a where-expression's constant is a field with no name, unless it meets a real one.
  const holder = field.name === '' ? 'A constant' : `Field "${field.name}"`
  const message = `${holder} cannot hold ${describeValue(input)}. It takes ${wanted}.`
  return new ValiseError('invalid-value', message, field.name === '' ? {} : { field: field.name })
}

const coercers: Record<ValueKind, (field: Field, input: unknown) => Value> = {
  integer: (field, input) => Number(wholeNumber(field, input)) + 0,
  bigint: (field, input) => BigInt(wholeNumber(field, input)),
  float,
  decimal,
  dateTime,
  boolean(field, input) {
    if (typeof input === 'boolean') return input
    throw invalidValue(field, input, 'true or false')
  },
  text(field, input) {
    if (typeof input === 'string') return input
    throw invalidValue(field, input, 'a string')
  },
  guid(field, input) {
    const guid = typeof input === 'string' ? input.replace(/^\{(.*)\}$/, '$1').toLowerCase() : ''
    if (GUID.test(guid)) return guid
    throw invalidValue(field, input, 'a GUID of 8-4-4-4-12 hexadecimal digits')
  },
  bytes(field, input) {
    // A copy, so that the caller cannot change the cell afterwards.
    if (input instanceof Uint8Array) return new Uint8Array(input)
    if (input instanceof ArrayBuffer) return new Uint8Array(input.slice(0))
    throw invalidValue(field, input, 'a Uint8Array')
  },
}

function wholeNumber(field: Field, input: unknown): number | bigint {
  const { kind, range } = dataTypes[field.dataType]
  const least = range![0]
  const most = range![1]
  const exact =
    typeof input === 'bigint' || (typeof input === 'number' && Number.isSafeInteger(input))
  if (exact && input >= least && input <= most) return input
  const what = kind === 'bigint' ? 'a bigint or a safe integer' : 'a whole number'
  throw invalidValue(field, input, `${what} from ${least} to ${most}`)
}

function float(field: Field, input: unknown): number {
  if (typeof input !== 'number') throw invalidValue(field, input, 'a number')
  if (field.dataType === 'Float') return input
  const nearest = shortestSingle(input)
  if (nearest === input || Object.is(Math.fround(input), input)) return nearest
  throw invalidValue(field, input, `a 32-bit float; the nearest is ${nearest} (see Math.fround)`)
}

function decimal(field: Field, input: unknown): string {
  const readable =
    typeof input === 'string' || typeof input === 'number' || typeof input === 'bigint'
  const parsed = readable ? parseDecimal(String(input)) : undefined
  if (parsed === undefined) throw invalidValue(field, input, "a decimal such as '12.50'")
  const scale = scaleOf(field)
  return scale === undefined ? parsed : withPlaces(parsed, Math.max(scale, 0))
}

/** The number of places that every value of a decimal field has, if that is fixed. */
export function scaleOf(field: Field): number | undefined {
  return field.scale ?? (field.dataType === 'Currency' ? 4 : undefined)
}

function dateTime(field: Field, input: unknown): string {
  const form = dateTimeForm(field)
  if (typeof input === 'string' && isPlainDateTime(input, form)) return input
  const parts =
    input instanceof Date && !Number.isNaN(input.getTime())
      ? dateTimeOfDate(form === 'date' ? asCalendarDay(input) : input)
      : typeof input === 'string'
        ? parseDateTime(input)
        : undefined
  if (form === 'timestamptz') {
    if (parts?.offset !== undefined) return formatDateTime(inUtc(parts), form)
    throw invalidValue(field, input, "a Date, or a time with its zone: '2026-03-29T02:30:00Z'")
  }
  if (parts && !parts.offset && (form === 'timestamp' || parts.micros === 0)) {
    return formatDateTime(parts, form)
  }
  throw form === 'date'
    ? invalidValue(field, input, "a date such as '2026-03-29', or a Date at midnight")
    : invalidValue(field, input, "a Date, or a time with no zone: '2026-03-29T02:30:00'")
}

/** `new Date(2026, 2, 29)` means that day wherever it runs, so local midnight becomes UTC's. */
function asCalendarDay(date: Date): Date {
  // Not by the zone's offset: a day may start at 01:00, and old offsets have seconds.
  if (new Date(date).setHours(0, 0, 0, 0) !== date.getTime()) return date
  return new Date(new Date(0).setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate()))
}
