import type { ChangeValues, Delta } from '@valise/protocol'
import type { UpdateGrant } from './update-context.js'

/** A delta of a reply, less what the grant does not let the caller see. */
export function visibleReply(delta: Delta, grant: UpdateGrant | undefined): Delta {
  const hidden = grant?.hiddenFields ?? []
  const kept = delta.fields.flatMap((field, at) => (hidden.includes(field.name) ? [] : [at]))
  const fields = kept.map((at) => {
    const { column: _column, ...field } = delta.fields[at]!
    return field
  })
  if (grant?.read && hidden.length === 0) return { ...delta, fields }

  const keyFields = delta.keyFields.some((name) => hidden.includes(name)) ? [] : delta.keyFields
  const pick = (values: ChangeValues): ChangeValues => kept.map((at) => values[at])
  const changes = delta.changes.map((change) => {
    const [oldValues, newValues] = [pick(change.oldValues), pick(change.newValues)]
    if (grant?.read || (change.status !== 'resolved' && change.failure?.code !== 'conflict')) {
      return { ...change, oldValues, newValues }
    }
    // The old side is what the caller sent.
    const told = fields.map(
      ({ name }, at) => (keyFields.includes(name) ? newValues : oldValues)[at],
    )
    return { ...change, oldValues, newValues: told }
  })
  return { ...delta, fields, keyFields, changes }
}
