// The proleptic Gregorian calendar repeats every 400 years. Shifting a date into the cycle that
// starts in 2000 lets `Date` do the arithmetic for all of PostgreSQL's years, which exceed its own.
const CYCLE_YEARS = 400
const CYCLE_DAYS = 146_097
const DAYS_TO_2000 = 10_957
const DAY_MS = 86_400_000

/** Days since 1970-01-01, or `undefined` if there is no such date. The year before 1 is 0. */
export function daysFromDate(year: number, month: number, day: number): number | undefined {
  const cycles = Math.floor((year - 2000) / CYCLE_YEARS)
  const shifted = year - cycles * CYCLE_YEARS
  const time = Date.UTC(shifted, month - 1, day)
  if (month < 1 || month > 12 || day < 1 || time >= Date.UTC(shifted, month, 1)) return undefined
  return time / DAY_MS + cycles * CYCLE_DAYS
}

/** The inverse of `daysFromDate`. */
export function dateFromDays(days: number): [year: number, month: number, day: number] {
  const cycles = Math.floor((days - DAYS_TO_2000) / CYCLE_DAYS)
  const date = new Date((days - cycles * CYCLE_DAYS) * DAY_MS)
  return [date.getUTCFullYear() + cycles * CYCLE_YEARS, date.getUTCMonth() + 1, date.getUTCDate()]
}
