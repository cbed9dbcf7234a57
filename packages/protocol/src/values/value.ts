/** What a cell holds. Decimals, date-times and GUIDs are strings in one canonical form each. */
export type Value = null | boolean | number | bigint | string | Uint8Array

/** A row of a table whose fields the compiler does not know. */
export type AnyRow = Record<string, Value>

declare const form: unique symbol

/** A decimal such as `'12.50'`. In a row type, it lets the field's setter take a `number` too. */
export type Decimal = string & { readonly [form]?: 'decimal' }

/** A date or timestamp in ISO form. In a row type, it lets the field's setter take a `Date` too. */
export type DateTime = string & { readonly [form]?: 'dateTime' }

/** What a setter takes for a field whose values have type `T`. */
export type Input<T> = Value extends T ? Value | Date : T | Convertible<T>

type Convertible<T> = T extends bigint
  ? number
  : typeof form extends keyof T
    ? 'decimal' extends T[typeof form]
      ? number | bigint
      : Date
    : never

/** Whether two canonical values are the very same: `'1.5'` is not `'1.50'`, and NaN is NaN. */
export function sameValue(a: Value | undefined, b: Value | undefined): boolean {
  if (Object.is(a, b)) return true
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false
  return a.length === b.length && a.every((byte, index) => byte === b[index])
}
