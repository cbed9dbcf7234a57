import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'
import { valueToJson } from '../values/value-text.js'

export type ConstantJson = null | boolean | number | string

/** A value or a `Date` as JSON, for a constant or a parameter. Throws `invalid-value` for the rest. */
export function constantJson(value: unknown, holder = 'A where-expression'): ConstantJson {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString()
  if (
    value === null ||
    value instanceof Uint8Array ||
    typeof value === 'string' ||
    typeof value === 'number' ||
    typeof value === 'bigint' ||
    typeof value === 'boolean'
  ) {
    return valueToJson(value)
  }
  const message = `${holder} cannot hold ${describeValue(value)}. It takes a string, number, bigint, boolean, Date or Uint8Array.`
  throw new ValiseError('invalid-value', message)
}
