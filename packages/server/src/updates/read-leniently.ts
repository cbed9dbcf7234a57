import type { Delta, Field, Value } from '@valise/protocol'
import { dataTypes, isAutoIncrement } from '@valise/protocol/internal'

const FRACTION = /\.\d+/
const BLANK = /^(?:|null|false|0(?:\.0*)?)$/

/** The delta as a Data Abstract client means it; see `UpdateOptions.lenient`. */
export function readLeniently(delta: Delta, readOnlyFields: readonly string[] = []): Delta {
  const isUnset = (field: Field, value: Value | undefined): boolean => {
    const generated =
      field.readOnly || isAutoIncrement(field) || readOnlyFields.includes(field.name)
    return generated ? BLANK.test(String(value)) : value === null && field.hasDefault === true
  }
  const changes = delta.changes.map((change) => ({
    ...change,
    newValues: change.newValues.map((value, at) => {
      const [field, old] = [delta.fields[at]!, change.oldValues[at]]
      if (change.type === 'insert') return isUnset(field, value) ? undefined : value
      const isTime = dataTypes[field.dataType].kind === 'dateTime' && typeof old === 'string'
      return isTime && old.replace(FRACTION, '') === value ? old : value
    }),
  }))
  return { ...delta, changes }
}
