import {
  ValiseError,
  type ChangeValues,
  type Delta,
  type DeltaChange,
  type Value,
} from '@valise/protocol'
import { checkFields, coercerFor, noValues, type Coercer } from '@valise/protocol/internal'

const TYPES: readonly unknown[] = ['insert', 'update', 'delete']
const STATUSES: readonly unknown[] = ['pending', 'resolved', 'failed']

/**
 * A delta is plain data that anyone may have put together, so before it is written each value is
 * made canonical, or refused with `invalid-value`. An empty list stands for a side that is not carried.
 */
export function checkDelta(delta: Delta): Delta {
  const { name, fields } = delta
  checkFields(name, fields)
  const coercers = fields.map(coercerFor)
  const changes = delta.changes.map((change, index) => {
    const fault = faultOf(change, fields.length)
    if (fault) {
      const message = `Change ${index} of "${name}" has ${fault}.`
      throw new ValiseError('invalid-value', message, { table: name })
    }
    const oldValues = canonical(coercers, change.oldValues, [])
    const newValues = canonical(coercers, change.newValues, oldValues)
    const isSame = oldValues === change.oldValues && newValues === change.newValues
    if (isSame && change.message !== undefined) return change
    return { ...change, message: change.message ?? '', oldValues, newValues }
  })
  return { ...delta, changes }
}

function faultOf(change: DeltaChange, fieldCount: number): string | undefined {
  const { type, status, recordId, oldValues, newValues } = change
  if (!TYPES.includes(type)) return `the unknown type "${type}"`
  if (!STATUSES.includes(status)) return `the unknown status "${status}"`
  if ((recordId | 0) !== recordId) return `a record id that is no 32-bit integer: ${recordId}`
  const uneven = [oldValues, newValues].find(({ length }) => length > 0 && length !== fieldCount)
  return uneven && `${uneven.length} values for ${fieldCount} fields`
}

/** The same array if it is canonical already, as nearly all are. `known` is canonical. */
function canonical(
  coercers: readonly Coercer[],
  values: ChangeValues,
  known: ChangeValues,
): ChangeValues {
  if (values.length === 0) return noValues(coercers.length)
  let result: (Value | undefined)[] | undefined
  for (let at = 0; at < values.length; at++) {
    const value = values[at]
    if (value === undefined || Object.is(value, known[at])) continue
    const coerced = coercers[at]!(value)
    if (!Object.is(coerced, value)) (result ??= values.slice())[at] = coerced
  }
  return result ?? values
}
