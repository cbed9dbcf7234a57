import type { ChangeValues, Delta, DeltaChange, Value } from '@valise/protocol'
import { noValues } from '@valise/protocol/internal'
import type { WireChange, WireDelta } from '../format/packet-format.js'

/** Whether the change is an insert that the database has not made, so it may have unset fields. */
export function isNewRow({ type, status }: DeltaChange): boolean {
  return type === 'insert' && status !== 'resolved'
}

/** Decides, for each "no value" in a packet's delta, whether it is NULL or "not carried". */
export function deltaFromWire(wire: WireDelta): Delta {
  const { name, fields, keyFields, reduced } = wire
  const keys = new Set(keyFields)
  const isKey = fields.map((field) => keys.has(field.name))
  const nothing = noValues(fields.length)

  function sides(change: WireChange): [ChangeValues, ChangeValues] {
    const { type, status, oldValues, newValues } = change
    if (isNewRow(change)) {
      // A value on the old side alone marks an explicit NULL.
      const set = (value: Value, at: number): Value | undefined =>
        value ?? (oldValues[at] === null ? undefined : null)
      return [nothing, newValues.map(set)]
    }
    if (type === 'delete' && status === 'pending') {
      // A value on the new side alone marks an old value that is not known.
      const known = (value: Value, at: number): Value | undefined =>
        value ?? (newValues[at] === null ? null : undefined)
      return [oldValues.map(known), nothing]
    }
    if (status === 'failed' ? isEmpty(newValues) : type === 'delete') return [oldValues, nothing]
    const noOldSide = type === 'insert' && isEmpty(oldValues)
    if (!reduced) return [noOldSide ? nothing : oldValues, newValues]

    const fill = (side: readonly Value[], other: readonly Value[]): ChangeValues =>
      side.map((value, at) => {
        if (value !== null) return value
        if (other[at] === null) return undefined
        return isKey[at] && type === 'update' ? other[at] : null
      })
    return [noOldSide ? nothing : fill(oldValues, newValues), fill(newValues, oldValues)]
  }

  const changes = wire.changes.map((change): DeltaChange => {
    const { type, recordId, status, message } = change
    const [oldValues, newValues] = sides(change)
    return { type, recordId, status, message, oldValues, newValues }
  })
  return { name, fields, keyFields, ...(reduced && { reduced }), changes }
}

function isEmpty(values: readonly Value[]): boolean {
  return values.every((value) => value === null)
}
