import { ValiseError, type Delta, type Field } from '@valise/protocol'
import { conformDelta } from '@valise/protocol/internal'

/**
 * A delta from outside, conformed to the fields. Throws `unknown-field`, `invalid-value`, or
 * `invalid-request` if the reply could not tell its changes apart.
 */
export function acceptDelta(delta: Delta, fields: readonly Field[]): Delta {
  const table = delta.name
  const seen = new Set<number>()
  for (const { recordId, oldValues, newValues } of delta.changes) {
    const fault = seen.has(recordId)
      ? 'is there twice. Give each change a record id of its own'
      : (oldValues.length !== delta.fields.length || newValues.length !== delta.fields.length) &&
        'needs an old and a new entry for each field, undefined where it has no value'
    if (fault) {
      const message = `Change ${recordId} of "${table}" ${fault}.`
      throw new ValiseError('invalid-request', message, { table })
    }
    seen.add(recordId)
  }
  try {
    return conformDelta(delta, fields)
  } catch (error) {
    if (!(error instanceof ValiseError) || error.code !== 'invalid-value') throw error
    const details = { ...error.details, table, cause: error }
    throw new ValiseError(error.code, `In the changes to "${table}": ${error.message}`, details)
  }
}
