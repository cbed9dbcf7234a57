import { ValiseError } from '@valise/protocol'
import { checkValue, valueKey } from '@valise/protocol/internal'
import { Refusal } from '../failures/refusal.js'
import type { WorkingChange } from './working-change.js'

/** Why a change, as it was sent, is not the caller's to make, if it is not. */
export function forbidden(change: WorkingChange): Refusal | undefined {
  const { table, grant } = change.target
  if (table.readOnly) {
    const reason = table.readOnlyReason ? ` ${table.readOnlyReason}` : ''
    return new Refusal({ code: 'forbidden' }, `Table "${table.name}" is read-only.${reason}`)
  }
  if (!grant[change.type]) {
    return new Refusal({ code: 'forbidden' }, `You may not ${change.type} rows of "${table.name}".`)
  }
  const field = table.fields.find(
    ({ name, readOnly }, at) =>
      (readOnly || grant.readOnlyFields?.includes(name)) && change.writes(at),
  )?.name
  if (field === undefined) return undefined
  const message = `Field "${field}" of "${table.name}" is read-only. Leave it as it is.`
  return new Refusal({ code: 'forbidden', field }, message)
}

/** Why the database would not store a change as it is, or could not find its row. */
export function unfit(change: WorkingChange): Refusal | undefined {
  const { table, target } = change
  for (const at of change.written()) {
    const field = table.fields[at]!
    try {
      checkValue(field, change.newValues[at]!)
    } catch (error) {
      if (!(error instanceof ValiseError)) throw error
      return Refusal.ofInvalidValue(error, target)
    }
  }
  if (change.type === 'insert') return undefined
  const { locators, mode, userFields } = target
  const needed = mode.endsWith('UserDefined') ? [...locators, ...userFields] : locators
  const missing = needed.find((at) => change.oldValues[at] === undefined)
  if (missing === undefined && (locators.length > 0 || change.checked().length > 0))
    return undefined
  const name = missing === undefined ? undefined : table.fields[missing]!.name
  const field = name === undefined || target.hides(name) ? undefined : name
  const what = field === undefined ? 'values' : `value of "${field}"`
  const message = `The ${change.type} lacks the old ${what} by which a row of "${table.name}" is found. Fetch the table with its key, and send whole rows.`
  return new Refusal({ code: 'invalid', ...(field !== undefined && { field }) }, message)
}

/** The inserts that share a temporary key, so that details could mean either. */
export function ambiguous(changes: readonly WorkingChange[]): Map<WorkingChange, Refusal> {
  const refusals = new Map<WorkingChange, Refusal>()
  const target = changes[0]?.target
  const [at, ...rest] = target?.sql.key ?? []
  if (!target || at === undefined || rest.length > 0) return refusals
  const field = target.table.fields[at]!
  const seen = new Map<unknown, WorkingChange>()
  for (const change of changes) {
    if (!change.isTemporary(at)) continue
    const key = valueKey(field, change.newValues[at]!)
    const twin = seen.get(key)
    if (twin) {
      const message = `Two new rows of "${target.table.name}" have the temporary key ${key}. Give each its own.`
      const refusal = new Refusal({ code: 'invalid', field: field.name }, message)
      refusals.set(twin, refusal).set(change, refusal)
    }
    seen.set(key, change)
  }
  return refusals
}
