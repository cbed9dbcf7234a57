import { DAY_MICROS, formatDateTime, type DateTimeForm } from '@valise/protocol/internal'

// A date-time is a double that counts days since 1899-12-30, with no zone.

const DAYS_TO_1970 = 25_569
const DAY_MS = 86_400_000
/** 2079-06-05. From here on, neighbouring doubles are more than a microsecond apart. */
const END_OF_MICROS = 65_536
/** 0001-01-01 and 10000-01-01, between which Delphi and .NET have dates. */
const FIRST_DAY = -693_593
const END_DAY = 2_958_466
/** Counting from 0000-03-01 puts leap days last in their year, which makes the calendar arithmetic. */
const DAYS_SINCE_MARCH_0 = 693_899
const CYCLE_DAYS = 146_097

const DASH = 45
const ZERO = 48
const COLON = 58
const C = 67
const T = 84
const Z = 90

/** Whether a number from a packet names a day at all. */
export function isDayNumber(dayNumber: number): boolean {
  return Math.abs(dayNumber) < 1e8
}

/** The canonical text of a day number. Before 1899-12-30 it reads as linear, not as OLE would. */
export function dayNumberToText(dayNumber: number, form: DateTimeForm): string {
  let day = Math.floor(dayNumber)
  let micros =
    day >= 0 && day < END_OF_MICROS
      ? Math.round((dayNumber - day) * DAY_MICROS)
      : Math.round((dayNumber - day) * DAY_MS) * 1000
  if (micros === DAY_MICROS) [day, micros] = [day + 1, 0]
  if (day < FIRST_DAY || day >= END_DAY) {
    return formatDateTime({ days: day - DAYS_TO_1970, micros }, form)
  }
  return formatQuickly(day, micros, form)
}

/** `formatDateTime` for four-digit years, several times faster. */
function formatQuickly(day: number, micros: number, form: DateTimeForm): string {
  const quarters = 4 * (day + DAYS_SINCE_MARCH_0) + 3
  const ofCentury = (quarters % CYCLE_DAYS) | 3
  const ofYear = (ofCentury % 1461) >> 2
  const fromMarch = ((5 * ofYear + 2) / 153) | 0
  const date = ofYear - (((153 * fromMarch + 2) / 5) | 0) + 1
  const month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9
  const year = ((quarters / CYCLE_DAYS) | 0) * 100 + ((ofCentury / 1461) | 0) + (month < 3 ? 1 : 0)
  const seconds = (micros / 1e6) | 0
  const [hour, minute, second] = [(seconds / 3600) | 0, ((seconds / 60) | 0) % 60, seconds % 60]
  // prettier-ignore
  const text = String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH, digit(date, 10), digit(date, 1), T,
    digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1),
  )
  if (form === 'date') return text.slice(0, 10)
  const zone = form === 'timestamptz' ? 'Z' : ''
  let fraction = (micros - seconds * 1e6) | 0
  if (fraction === 0) return text + zone
  let places = 6
  for (; fraction % 10 === 0; fraction /= 10) places--
  return `${text}.${String(fraction).padStart(places, '0')}${zone}`
}

function digit(value: number, place: number): number {
  return ZERO + (((value / place) | 0) % 10)
}

/** The day number of a canonical date-time, or NaN if no number would be read back as just that. */
export function textToDayNumber(text: string): number {
  const last = text.charCodeAt(text.length - 1)
  // Infinity, a year of five digits, or BC.
  if (text.charCodeAt(4) !== DASH || last === C) return NaN
  const month = pair(text, 5)
  const year = pair(text, 0) * 100 + pair(text, 2) - (month < 3 ? 1 : 0)
  const leapDays = (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0)
  const ofYear = (((153 * (month < 3 ? month + 9 : month - 3) + 2) / 5) | 0) + pair(text, 8) - 1
  const day = year * 365 + leapDays + ofYear - DAYS_SINCE_MARCH_0
  if (text.length === 10) return day

  const seconds = pair(text, 11) * 3600 + pair(text, 14) * 60 + pair(text, 17)
  let fraction = 0
  const end = last === Z ? text.length - 1 : text.length
  if (end > 20) {
    for (let at = 20; at < 26; at++) {
      fraction = fraction * 10 + (at < end ? text.charCodeAt(at) - ZERO : 0)
    }
  }
  // Data Abstract's editions do not agree on what the fraction of a negative number means.
  if (day < 0 && seconds + fraction > 0) return NaN
  // Dividing whole milliseconds once gives the same bits as .NET.
  if (fraction % 1000 === 0) return (day * DAY_MS + seconds * 1000 + fraction / 1000) / DAY_MS
  return day < END_OF_MICROS ? (day * DAY_MICROS + seconds * 1e6 + fraction) / DAY_MICROS : NaN
}

function pair(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO
}
