import { ValiseError, type ChangeValues, type Delta } from '@valise/protocol'
import { checkFields, coercerFor } from '@valise/protocol/internal'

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
    const refuse = (fault: string): never => {
      const message = `Change ${index} of "${name}" has ${fault}.`
      throw new ValiseError('invalid-value', message, { table: name })
    }
    const canonical = (values: ChangeValues): ChangeValues =>
      values.length === fields.length || values.length === 0
        ? canonicalValues(coercers, values)
        : refuse(`${values.length} values for ${fields.length} fields`)

    const { type, status, recordId, message = '' } = change
    if (!TYPES.includes(type)) refuse(`the unknown type "${type}"`)
    if (!STATUSES.includes(status)) refuse(`the unknown status "${status}"`)
    if ((recordId | 0) !== recordId) refuse(`a record id that is no 32-bit integer: ${recordId}`)
    const oldValues = canonical(change.oldValues)
    return { ...change, message, oldValues, newValues: canonical(change.newValues) }
  })
  return { ...delta, changes }
}

/** The same array if it is canonical already, as nearly all are. */
function canonicalValues(
  coercers: readonly ReturnType<typeof coercerFor>[],
  values: ChangeValues,
): ChangeValues {
  const coerce = (at: number): ChangeValues[number] =>
    values[at] === undefined ? undefined : coercers[at]!(values[at])
  let at = 0
  while (at < values.length && Object.is(coerce(at), values[at])) at++
  return at === coercers.length ? values : coercers.map((_, position) => coerce(position))
}
