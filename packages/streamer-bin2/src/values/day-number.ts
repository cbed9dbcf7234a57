import { DAY_MICROS, formatDateTime, type DateTimeForm } from '@valise/protocol/internal'

// A date-time is a double that counts days since 1899-12-30, with no zone.

const DAYS_TO_1970 = 25_569
const DAY_MS = 86_400_000
/** 2079-06-05. From here on, neighbouring doubles are more than a microsecond apart. */
const END_OF_MICROS = 65_536
/** Counting from 0000-03-01 puts leap days last in their year, which makes the calendar arithmetic. */
const DAYS_SINCE_MARCH_0 = 693_899

const START_OF_1900 = -2_208_988_800_000
const END_OF_9999 = 253_402_300_800_000
const DASH = 45
const ZERO = 48
const C = 67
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
  return formatDateTime({ days: day - DAYS_TO_1970, micros }, form)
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

/** `textToDayNumber` for milliseconds since 1970. NaN outside the years 1900 to 9999. */
export function timeToDayNumber(time: number): number {
  return time >= START_OF_1900 && time < END_OF_9999 ? (time + DAYS_TO_1970 * DAY_MS) / DAY_MS : NaN
}

function pair(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO
}
