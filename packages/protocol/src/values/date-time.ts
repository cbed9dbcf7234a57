import { dateFromDays, daysFromDate } from './calendar.js'
import { FIRST_PLAIN_DAY, formatPlain, LAST_PLAIN_DAY } from './format-plain.js'

/** Which of the three canonical spellings a DateTime field uses. */
export type DateTimeForm = 'date' | 'timestamp' | 'timestamptz'

/** A reading of a clock. `days` is infinite for `infinity` and `-infinity`. */
export interface DateTimeParts {
  /** Days since 1970-01-01. */
  readonly days: number
  /** Microseconds since midnight. */
  readonly micros: number
  /** Seconds east of UTC, if the text named a zone. */
  readonly offset?: number
}

export const DAY_MICROS = 86_400_000_000
const DATE_LENGTH = 'yyyy-mm-dd'.length

const DATE = String.raw`(\d{4,7})-(\d\d)-(\d\d)`
const TIME = String.raw`[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6})0{0,3})?)?`
const ZONE = String.raw`(Z)|([+-])(\d\d)(?::?([0-5]\d)(?::([0-5]\d))?)?`
const WRITTEN = new RegExp(`^${DATE}(?:${TIME}(?:${ZONE})?)?( BC)?$`)

// Nearly every value is canonical already. These know that without arithmetic, but for leap days.
const PLAIN_DATE = String.raw`(?!0000)\d{4}-(?!02-(?:29|3)|(?:0[469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`
const PLAIN_TIME = String.raw`T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{0,5}[1-9])?`
const PLAIN: Record<DateTimeForm, RegExp> = {
  date: new RegExp(`^${PLAIN_DATE}$`),
  timestamp: new RegExp(`^${PLAIN_DATE}${PLAIN_TIME}$`),
  timestamptz: new RegExp(`^${PLAIN_DATE}${PLAIN_TIME}Z$`),
}

/** `true` only for canonical text. `false` proves nothing: the text has to be parsed. */
export function isPlainDateTime(text: string, form: DateTimeForm): boolean {
  return PLAIN[form].test(text)
}

export function dateTimeForm(field: { readonly databaseType?: string }): DateTimeForm {
  const type = field.databaseType ?? ''
  if (type === 'date') return 'date'
  return type.startsWith('timestamptz') || type.endsWith('with time zone')
    ? 'timestamptz'
    : 'timestamp'
}

/** Reads ISO 8601, or PostgreSQL's ISO output. Returns `undefined` for anything else. */
export function parseDateTime(text: string): DateTimeParts | undefined {
  if (text === 'infinity') return { days: Infinity, micros: 0, offset: 0 }
  if (text === '-infinity') return { days: -Infinity, micros: 0, offset: 0 }
  const match = WRITTEN.exec(text)
  if (match === null) return undefined
  const part = (group: number): number => Number(match[group] ?? 0)
  const days = daysFromDate(match[13] ? 1 - part(1) : part(1), part(2), part(3))
  if (days === undefined || part(1) === 0) return undefined
  if (part(4) > 23 || part(5) > 59 || part(6) > 59) return undefined
  const fraction = Number((match[7] ?? '').padEnd(6, '0'))
  const micros = (part(4) * 3600 + part(5) * 60 + part(6)) * 1e6 + fraction
  if (!match[8] && !match[9]) return { days, micros }
  const offset = part(10) * 3600 + part(11) * 60 + part(12)
  return { days, micros, offset: match[9] === '-' ? -offset : offset }
}

/** The same instant on the UTC clock. */
export function inUtc({ days, micros, offset = 0 }: DateTimeParts): DateTimeParts {
  const total = micros - offset * 1e6
  const carry = Math.floor(total / DAY_MICROS)
  return { days: days + carry, micros: total - carry * DAY_MICROS, offset: 0 }
}

/** The UTC reading at so many milliseconds since 1970, as a `Date` counts. */
export function dateTimeOfTime(time: number): DateTimeParts {
  const days = Math.floor(time / 86_400_000)
  return { days, micros: (time - days * 86_400_000) * 1000, offset: 0 }
}

const pad = (value: number, width = 2): string => String(value).padStart(width, '0')

/** Spells a reading in canonical form. Years before 1 end in ` BC`, as in PostgreSQL. */
export function formatDateTime({ days, micros }: DateTimeParts, form: DateTimeForm): string {
  if (!Number.isFinite(days)) return days > 0 ? 'infinity' : '-infinity'
  if (days >= FIRST_PLAIN_DAY && days <= LAST_PLAIN_DAY) return formatPlain(days, micros, form)
  const [year, month, day] = dateFromDays(days)
  const era = year < 1 ? ' BC' : ''
  const date = `${pad(year < 1 ? 1 - year : year, 4)}-${pad(month)}-${pad(day)}`
  if (form === 'date') return date + era
  const seconds = Math.floor(micros / 1e6)
  const minutes = Math.floor(seconds / 60)
  const time = `${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}:${pad(seconds % 60)}`
  const fraction = micros % 1e6 === 0 ? '' : `.${pad(micros % 1e6, 6).replace(/0+$/, '')}`
  return `${date}T${time}${fraction}${form === 'timestamptz' ? 'Z' : ''}${era}`
}

/** Orders two canonical date-times, of the same form or not. */
export function compareDateTimes(a: string, b: string): number {
  if (a === b) return 0
  if (sortsAsText(a) && sortsAsText(b)) {
    if (a.length === b.length && a.endsWith('Z') === b.endsWith('Z')) return a < b ? -1 : 1
    if (a.length > DATE_LENGTH && b.length > DATE_LENGTH) return compareClocks(a, b)
  }
  const left = parseDateTime(a)!
  const right = parseDateTime(b)!
  return Math.sign(left.days - right.days) || left.micros - right.micros
}

/** No fraction ends in zero, so of two times that start alike the longer is the later. */
function compareClocks(a: string, b: string): number {
  const left = a.length - Number(a.endsWith('Z'))
  const right = b.length - Number(b.endsWith('Z'))
  for (let at = 0; at < left && at < right; at++) {
    const difference = a.charCodeAt(at) - b.charCodeAt(at)
    if (difference !== 0) return Math.sign(difference)
  }
  return Math.sign(left - right)
}

/** Whether the year has four digits and is AD. */
function sortsAsText(dateTime: string): boolean {
  return dateTime[4] === '-' && !dateTime.endsWith('C')
}
