import { ValiseError, type Value } from '@valise/protocol'
import { decodeValue, sameValue, valueToText } from '@valise/protocol/internal'
import type { WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import type { Dependency } from '../ordering/dependencies.js'
import { holds } from './verify-rows.js'

/**
 * Gives a change the key that the database gave to the row that it depends on, where that is not
 * the key that was sent: a temporary one, or one that a trigger or a handler rewrote.
 */
export function passKeys({
  kind,
  first,
  next,
  firstFields,
  nextFields,
}: Dependency): Refusal | undefined {
  if (kind !== 'master' && (kind !== 'row' || first.type === 'delete')) return undefined
  for (const [index, from] of firstFields.entries()) {
    const at = nextFields[index]!
    const real = first.valueInDatabase(from)
    if (first.isTemporary(from) && sameValue(real, first.newValues[from])) {
      const message = `It refers to a new row of "${first.table.name}" that was not stored.`
      return new Refusal({ code: 'constraint' }, message)
    }
    const sent = kind === 'master' ? next.newValues[at] : next.oldValues[at]
    if (real == null || sent === undefined) continue
    const value = convert(next, at, real)
    if (value instanceof Refusal) return value
    if (holds(next.table.fields[at]!, value, sent)) continue
    if (kind === 'row') next.oldValues = next.oldValues.with(at, value)
    if (sameValue(next.newValues[at], sent)) next.newValues = next.newValues.with(at, value)
  }
  return undefined
}

/** Looks for a row under its master's new key, where a cascade may have put it. */
export function followCascade(change: WorkingChange, needs: readonly Dependency[]): boolean {
  const before = change.oldValues
  for (const { kind, first, firstFields, nextFields } of needs) {
    const followed = nextFields.every((at, index) =>
      holds(
        change.table.fields[at]!,
        change.valueBefore(at),
        first.valueBefore(firstFields[index]!),
      ),
    )
    if (kind !== 'master' || first.type !== 'update' || !followed) continue
    for (const at of nextFields) {
      if (!change.writes(at) || !change.target.locators.includes(at)) continue
      change.oldValues = change.oldValues.with(at, change.newValues[at])
    }
  }
  return change.oldValues !== before
}

/** The two ends of a relationship may differ in type, as `integer` and `bigint` do. */
function convert(change: WorkingChange, at: number, value: NonNullable<Value>): Value | Refusal {
  try {
    return decodeValue(change.table.fields[at]!, valueToText(value))
  } catch (error) {
    if (!(error instanceof ValiseError)) throw error
    return Refusal.ofInvalidValue(error, change.target)
  }
}
