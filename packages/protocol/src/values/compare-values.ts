import { isBlankPadded, type Field } from '../schema/field.js'
import { dataTypes, type ValueKind } from './data-type.js'
import { compareDateTimes } from './date-time.js'
import { compareDecimals } from './decimal.js'
import type { Value } from './value.js'

export type Comparator = (a: Value, b: Value) => number

/**
 * Orders a field's values as PostgreSQL does under the "C" collation: by type, an enum by its
 * labels' order, NaN after every number, and NULL last.
 */
export function comparatorFor(field: Field): Comparator {
  // A field's canonical values are all of the type that its kind's comparison takes.
  const compare = presentComparator(field) as Comparator
  return (a, b) => (a === null ? (b === null ? 0 : 1) : b === null ? -1 : compare(a, b))
}

function presentComparator(field: Field): (a: never, b: never) => number {
  const { enumValues } = field
  if (enumValues) {
    return (a: string, b: string) =>
      enumValues.indexOf(a) - enumValues.indexOf(b) || compareText(a, b)
  }
  if (isBlankPadded(field)) {
    return (a: string, b: string) => compareText(withoutPadding(a), withoutPadding(b))
  }
  return comparators[dataTypes[field.dataType].kind]
}

const comparators: Record<ValueKind, (a: never, b: never) => number> = {
  integer: compareNatively,
  bigint: compareNatively,
  boolean: compareNatively,
  guid: compareNatively,
  float: (a: number, b: number) =>
    compareNatively(a, b) || Number(Number.isNaN(a)) - Number(Number.isNaN(b)),
  decimal: compareDecimals,
  dateTime: compareDateTimes,
  text: compareText,
  bytes: compareBytes,
}

function compareNatively<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0
}

/** By code point. JavaScript's `<` goes by UTF-16 unit, which puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length)
  for (let index = 0; index < shared; index++) {
    if (a.charCodeAt(index) !== b.charCodeAt(index)) {
      return a.codePointAt(index)! - b.codePointAt(index)!
    }
  }
  return a.length - b.length
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length)
  for (let index = 0; index < shared; index++) {
    if (a[index] !== b[index]) return a[index]! - b[index]!
  }
  return a.length - b.length
}

/** The text without the trailing spaces that `char(n)` ignores. */
export function withoutPadding(text: string): string {
  let end = text.length
  while (text[end - 1] === ' ') end--
  return text.slice(0, end)
}
