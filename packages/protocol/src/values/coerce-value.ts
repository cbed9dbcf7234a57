import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'
import type { Field } from '../schema/field.js'
import { dataTypes, type ValueKind } from './data-type.js'
import {
  dateTimeForm,
  dateTimeOfTime,
  formatDateTime,
  inUtc,
  isPlainDateTime,
  parseDateTime,
  type DateTimeForm,
} from './date-time.js'
import { parseDecimal, withPlaces } from './decimal.js'
import { shortestSingle } from './single-float.js'
import type { Value } from './value.js'

export type Coercer = (input: unknown) => Value

const GUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/

/**
 * Turns what a caller passes into the field's canonical value, or throws `invalid-value`. It never
 * rounds. The field's size, scale and choices are for `checkValue`.
 */
export function coerceValue(field: Field, input: unknown): Value {
  return coercerFor(field)(input)
}

/** `coerceValue` for one field, to make once before a loop. */
export function coercerFor(field: Field): Coercer {
  return coercers[dataTypes[field.dataType].kind](field)
}

/** The error for a value that a field cannot take. `wanted` completes "It takes …". */
export function invalidValue(field: Field, input: unknown, wanted: string): ValiseError {
  // The type of a where-expression's constant is a field with no name, unless it meets a real one.
  const holder = field.name === '' ? 'A constant' : `Field "${field.name}"`
  const message = `${holder} cannot hold ${describeValue(input)}. It takes ${wanted}.`
  return new ValiseError('invalid-value', message, field.name === '' ? {} : { field: field.name })
}

const coercers: Record<ValueKind, (field: Field) => Coercer> = {
  integer(field) {
    const { range } = dataTypes[field.dataType]
    const least = Number(range![0])
    const most = Number(range![1])
    return (input) => {
      if (input === null) return null
      const whole = typeof input === 'bigint' ? Number(input) : input
      const fits = typeof whole === 'number' && whole >= least && whole <= most
      // Adding zero turns -0 into 0.
      if (fits && Number.isInteger(whole)) return whole + 0
      throw invalidValue(field, input, `a whole number from ${least} to ${most}`)
    }
  },
  bigint(field) {
    const { range } = dataTypes[field.dataType]
    const least = BigInt(range![0])
    const most = BigInt(range![1])
    return (input) => {
      if (input === null) return null
      const whole = typeof input === 'number' && Number.isSafeInteger(input) ? BigInt(input) : input
      if (typeof whole === 'bigint' && whole >= least && whole <= most) return whole
      throw invalidValue(field, input, `a bigint or a safe integer from ${least} to ${most}`)
    }
  },
  float: (field) => (input) => {
    if (input === null) return null
    if (typeof input !== 'number') throw invalidValue(field, input, 'a number')
    if (field.dataType === 'Float') return input
    const nearest = shortestSingle(input)
    if (nearest === input || Object.is(Math.fround(input), input)) return nearest
    throw invalidValue(field, input, `a 32-bit float; the nearest is ${nearest} (see Math.fround)`)
  },
  decimal(field) {
    const scale = scaleOf(field)
    return (input) => {
      if (input === null) return null
      const text = typeof input === 'number' || typeof input === 'bigint' ? String(input) : input
      const parsed = typeof text === 'string' ? parseDecimal(text) : undefined
      if (parsed === undefined) throw invalidValue(field, input, "a decimal such as '12.50'")
      return scale === undefined ? parsed : withPlaces(parsed, Math.max(scale, 0))
    }
  },
  dateTime(field) {
    const form = dateTimeForm(field)
    return (input) =>
      input === null || (typeof input === 'string' && isPlainDateTime(input, form))
        ? input
        : respelt(field, input, form)
  },
  boolean: (field) => (input) => {
    if (input === null || typeof input === 'boolean') return input
    throw invalidValue(field, input, 'true or false')
  },
  text: (field) => (input) => {
    if (input === null || typeof input === 'string') return input
    throw invalidValue(field, input, 'a string')
  },
  guid: (field) => (input) => {
    if (input === null) return null
    const guid = typeof input === 'string' ? input.replace(/^\{(.*)\}$/, '$1').toLowerCase() : ''
    if (GUID.test(guid)) return guid
    throw invalidValue(field, input, 'a GUID of 8-4-4-4-12 hexadecimal digits')
  },
  bytes: (field) => (input) => {
    if (input === null) return null
    // A copy, so that the caller cannot change the cell afterwards.
    if (input instanceof Uint8Array) return new Uint8Array(input)
    if (input instanceof ArrayBuffer) return new Uint8Array(input.slice(0))
    throw invalidValue(field, input, 'a Uint8Array')
  },
}

/** The number of places that every value of a decimal field has, if that is fixed. */
export function scaleOf(field: Field): number | undefined {
  return field.scale ?? (field.dataType === 'Currency' ? 4 : undefined)
}

/** The canonical text of a `Date`, or of a date-time that is written in some other way. */
function respelt(field: Field, input: unknown, form: DateTimeForm): string {
  const parts =
    input instanceof Date && !Number.isNaN(input.getTime())
      ? dateTimeOfTime((form === 'date' ? asCalendarDay(input) : input).getTime())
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
