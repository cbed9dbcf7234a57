import type { Field } from '../schema/field.js'
import { invalidValue, scaleOf } from './coerce-value.js'
import { dataTypes } from './data-type.js'
import { dateTimeForm, parseDateTime } from './date-time.js'
import { decimalPlaces, isSpecialDecimal, withPlaces } from './decimal.js'
import type { Value } from './value.js'

const UNSTORABLE = /[\0\p{Surrogate}]/u
/** Types that travel as text, and whose columns round to a number of places. */
const ROUNDED_TEXT_TYPE = /^(?:time(?:tz)?|(?:time(?:stamp)?(?:tz)?|numeric)\[\])$/
/** PostgreSQL's calendar, in days since 1970. Dates go on for longer than timestamps. */
const [FIRST_DAY, LAST_TIMESTAMP_DAY, LAST_DATE_DAY] = [-2_440_588, 106_762_939, 2_145_042_905]

/**
 * Throws `invalid-value` unless the field's column would store this canonical value as it is.
 * PostgreSQL would round or trim some of these without a word. NULL is for the caller to judge.
 */
export function checkValue(field: Field, value: Value): void {
  if (typeof value !== 'string') return
  const { kind } = dataTypes[field.dataType]
  if (kind === 'text') checkText(field, value)
  else if (kind === 'decimal') checkDecimal(field, value)
  else if (kind === 'dateTime') checkDateTime(field, value)
}

function checkText(field: Field, text: string): void {
  if (field.size && text.length > field.size && [...text].length > field.size) {
    throw invalidValue(field, text, `at most ${field.size} characters`)
  }
  if (field.enumValues && !field.enumValues.includes(text)) {
    throw invalidValue(field, text, `one of ${field.enumValues.map((v) => `'${v}'`).join(', ')}`)
  }
  if (field.scale !== undefined && ROUNDED_TEXT_TYPE.test(field.databaseType ?? '')) {
    if (new RegExp(`\\.\\d{${Math.max(field.scale, 0)}}0*[1-9]`).test(text)) {
      throw invalidValue(field, text, `at most ${field.scale} decimal places; round it first`)
    }
  }
  if (field.databaseType !== undefined && UNSTORABLE.test(text)) {
    throw invalidValue(
      field,
      text,
      'text that PostgreSQL can store: no NUL, no half of a pair of surrogates',
    )
  }
}

function checkDecimal(field: Field, decimal: string): void {
  const scale = scaleOf(field)
  if (scale === undefined) return
  if (isSpecialDecimal(decimal)) {
    if (decimal === 'NaN' && field.dataType === 'Decimal') return
    throw invalidValue(field, decimal, 'a finite number')
  }
  if (decimalPlaces(decimal) > Math.max(scale, 0)) {
    throw invalidValue(
      field,
      decimal,
      `at most ${Math.max(scale, 0)} decimal places; round it first`,
    )
  }
  const digits = decimal.replace(/[-.]/g, '').replace(/^0+/, '')
  const zeros = '0'.repeat(Math.max(-scale, 0))
  if (digits !== '' && !digits.endsWith(zeros)) {
    throw invalidValue(field, decimal, `a multiple of 1${zeros}`)
  }
  if (field.databaseType === 'money') {
    const units = BigInt(withPlaces(decimal, scale).replace('.', ''))
    if (BigInt.asIntN(64, units) !== units) {
      throw invalidValue(field, decimal, 'an amount of at most 2^63 of its smallest unit')
    }
  }
  if (field.precision && digits.length - zeros.length > field.precision) {
    throw invalidValue(field, decimal, `a number below 1e${field.precision - scale} in size`)
  }
}

function checkDateTime(field: Field, text: string): void {
  const isDate = dateTimeForm(field) === 'date'
  if (text[4] !== '-' || text.endsWith('BC')) {
    const { days } = parseDateTime(text)!
    const lastDay = isDate ? LAST_DATE_DAY : LAST_TIMESTAMP_DAY
    if (Number.isFinite(days) && (days < FIRST_DAY || days > lastDay)) {
      const lastYear = isDate ? 5_874_897 : 294_276
      throw invalidValue(field, text, `a day from 4714-11-24 BC to the end of ${lastYear}`)
    }
  }
  if (field.scale === undefined || field.scale >= 6 || isDate) return
  if (parseDateTime(text)!.micros % 10 ** (6 - field.scale) !== 0) {
    throw invalidValue(field, text, `seconds with at most ${field.scale} decimal places`)
  }
}
