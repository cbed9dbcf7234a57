import { ValiseError, type Delta, type Field } from '@valise/protocol'
import { conformDelta } from '@valise/protocol/internal'

/**
 * A delta from outside, conformed to the fields. Throws `unknown-field`, `invalid-value`, or
 * `invalid-request` if the reply could not tell its changes apart.
 */
export function acceptDelta(delta: Delta, fields: readonly Field[]): Delta {
  const table = delta.name
  const width = delta.fields.length
  const seen = new Set<number>()
  let short = false
  for (const { recordId, oldValues, newValues } of delta.changes) {
    const fault = seen.has(recordId)
      ? 'is there twice. Give each change a record id of its own'
      : Math.max(oldValues.length, newValues.length) > width && 'has more values than fields'
    if (fault) {
      const message = `Change ${recordId} of "${table}" ${fault}.`
      throw new ValiseError('invalid-request', message, { table })
    }
    seen.add(recordId)
    short ||= Math.min(oldValues.length, newValues.length) < width
  }
  try {
    // Conforming to a copy of the fields fills out a side that is left short, such as `[]`.
    return conformDelta(delta, short ? [...fields] : fields)
  } catch (error) {
    if (!(error instanceof ValiseError) || error.code !== 'invalid-value') throw error
    const details = { ...error.details, table, cause: error }
    throw new ValiseError(error.code, `In the changes to "${table}": ${error.message}`, details)
  }
}
