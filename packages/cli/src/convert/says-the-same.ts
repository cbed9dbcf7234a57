import type { ChangeValues, Delta } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'

/** Whether `copy` has the same changes in the same order, with every value that `delta` carries. */
export function saysTheSame(delta: Delta, copy: Delta): boolean {
  const names = copy.fields.map(({ name }) => name)
  const positions = delta.fields.map(({ name }) => names.indexOf(name))
  const keeps = (values: ChangeValues, copied: ChangeValues): boolean =>
    values.every((value, at) => value === undefined || sameValue(value, copied[positions[at]!]))
  return (
    delta.changes.length === copy.changes.length &&
    delta.changes.every(({ type, oldValues, newValues }, at) => {
      const other = copy.changes[at]!
      return (
        type === other.type &&
        keeps(oldValues, other.oldValues) &&
        keeps(newValues, other.newValues)
      )
    })
  )
}
