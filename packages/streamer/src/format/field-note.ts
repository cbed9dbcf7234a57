import type { Field } from '@valise/protocol'
import { describeValue, isDataType } from '@valise/protocol/internal'
import { invalidPacket } from './packet-errors.js'

/** The facts of a field that Data Abstract's properties cannot state. `null` unsets one that they do. */
export type FieldNote = { readonly [Key in keyof Field]?: Field[Key] | null }

// `CustomAttributes` holds lines of `name=value`. Ours is the last, and its value is JSON.
const NOTE = /(?:^|\r?\n)Valise=(\{[^\r\n]*\})\s*$/
/** PostgreSQL's bound on a numeric's precision and scale. */
const MOST_DIGITS = 1000

const isText = (value: unknown): boolean => typeof value === 'string'
const isWithin = (value: unknown, least: number, most: number): boolean =>
  Number.isInteger(value) && Number(value) >= least && Number(value) <= most

const checks: Record<string, (value: unknown) => boolean> = {
  dataType: isDataType,
  databaseType: isText,
  precision: (value) => isWithin(value, 0, MOST_DIGITS),
  scale: (value) => isWithin(value, -MOST_DIGITS, MOST_DIGITS),
  enumValues: (value) => Array.isArray(value) && value.every(isText),
  hasDefault: (value) => typeof value === 'boolean',
  size: (value) => value === null || isWithin(value, 0, 2 ** 31 - 1),
  displayLabel: (value) => value === null || isText(value),
  description: (value) => value === null || isText(value),
  attributes: (value) => typeof value === 'object' && Object.values(value ?? {}).every(isText),
}

/** Custom attributes with the note as their last line, unless it is empty. */
export function joinNote(custom: string, note: FieldNote): string {
  const json = JSON.stringify(note)
  if (json === '{}' && !NOTE.test(custom)) return custom
  return `${custom}${custom && '\r\n'}Valise=${json}`
}

/** The inverse of `joinNote`. It ignores facts that a later version may add. */
export function splitNote(text: string): [custom: string, note: FieldNote] {
  const match = NOTE.exec(text)
  if (match === null) return [text, {}]
  const damaged = `The CustomAttributes of a field are damaged: ${describeValue(match[1])}.`
  let parsed: object
  try {
    parsed = JSON.parse(match[1]!)
  } catch (cause) {
    throw invalidPacket(damaged, cause)
  }
  const facts = Object.entries(parsed).filter(([key]) => Object.hasOwn(checks, key))
  if (!facts.every(([key, value]) => checks[key]!(value))) throw invalidPacket(damaged)
  return [text.slice(0, match.index), Object.fromEntries(facts)]
}
