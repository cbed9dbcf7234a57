import type { DateTimeForm } from './date-time.js'

/** 0001-01-01 and 9999-12-31, in days since 1970. */
export const FIRST_PLAIN_DAY = -719_162
export const LAST_PLAIN_DAY = 2_932_896

/** Counting from 0000-03-01 puts leap days last in their year, which makes the calendar arithmetic. */
const DAYS_SINCE_MARCH_0 = 719_468
const CYCLE_DAYS = 146_097
const PATTERN = '0000-00-00T00:00:00.000000'
const ZERO = 48
const Z = 90

/** The character codes of a text of each length, without and with `Z`, to be filled in and reused. */
const scratch: number[][] = []

/** `formatDateTime` for four-digit years: several times faster, and its result is one flat string. */
export function formatPlain(days: number, micros: number, form: DateTimeForm): string {
  const seconds = (micros / 1e6) | 0
  let fraction = (micros - seconds * 1e6) | 0
  let places = fraction === 0 ? 0 : 6
  for (; places > 0 && fraction % 10 === 0; places--) fraction = (fraction / 10) | 0
  const end = form === 'date' ? 10 : places === 0 ? 19 : 20 + places
  const codes = codesFor(end, form === 'timestamptz')

  const quarters = 4 * (days + DAYS_SINCE_MARCH_0) + 3
  const ofCentury = (quarters % CYCLE_DAYS) | 3
  const ofYear = (ofCentury % 1461) >> 2
  const fromMarch = ((5 * ofYear + 2) / 153) | 0
  const month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9
  const year = ((quarters / CYCLE_DAYS) | 0) * 100 + ((ofCentury / 1461) | 0) + (month < 3 ? 1 : 0)
  putDigits(codes, 0, 4, year)
  putDigits(codes, 5, 7, month)
  putDigits(codes, 8, 10, ofYear - (((153 * fromMarch + 2) / 5) | 0) + 1)
  if (form !== 'date') {
    putDigits(codes, 11, 13, (seconds / 3600) | 0)
    putDigits(codes, 14, 16, ((seconds / 60) | 0) % 60)
    putDigits(codes, 17, 19, seconds % 60)
    putDigits(codes, 20, end, fraction)
  }
  return String.fromCharCode.apply(null, codes)
}

function codesFor(end: number, hasZone: boolean): number[] {
  return (scratch[hasZone ? end + PATTERN.length : end] ??= [
    ...Array.from(PATTERN.slice(0, end), (character) => character.charCodeAt(0)),
    ...(hasZone ? [Z] : []),
  ])
}

function putDigits(codes: number[], start: number, end: number, value: number): void {
  for (let at = end - 1; at >= start; at--) {
    const rest = (value / 10) | 0
    codes[at] = ZERO + value - rest * 10
    value = rest
  }
}
