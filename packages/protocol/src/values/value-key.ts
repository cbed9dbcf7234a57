import { isBlankPadded, type Field } from '../schema/field.js'
import { toBase64 } from './base64.js'
import { withoutPadding } from './compare-values.js'
import { dataTypes } from './data-type.js'
import { withPlaces } from './decimal.js'
import type { Value } from './value.js'

/** Something that a `Map` can look up. */
export type ValueKey = null | boolean | number | bigint | string

/**
 * A `Map` key that is the same for values that PostgreSQL calls equal. An integer has one key
 * whatever its width, so an `integer` foreign key finds its `bigint` parent.
 */
export function valueKey(field: Field, value: Value): ValueKey {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value
  if (typeof value === 'object') return value && toBase64(value)
  if (typeof value !== 'string') return value
  if (dataTypes[field.dataType].kind === 'decimal') return withPlaces(value, 0)
  return isBlankPadded(field) ? withoutPadding(value) : value
}

/** The `valueKey` of several values, one for each field. */
export function compositeKey(fields: readonly Field[], values: readonly Value[]): ValueKey {
  if (fields.length === 1) return valueKey(fields[0]!, values[0] ?? null)
  let key = ''
  for (const [index, field] of fields.entries()) {
    const part = valueKey(field, values[index] ?? null)
    key += typeof part === 'string' ? `${part.length}:${part}` : `${part},`
  }
  return key
}
