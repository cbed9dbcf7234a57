import { sameForm } from '../dataset/reshape-dataset.js'
import { ValiseError } from '../errors/valise-error.js'
import { fieldPosition, type Field } from '../schema/field.js'
import { sameValue, type Value } from '../values/value.js'
import { decoderFor } from '../values/value-text.js'
import type { ChangeValues, Delta, DeltaChange } from './delta.js'

/**
 * The delta with one entry for each of a table's fields, in their order and in their canonical
 * forms. A packet knows a delta's fields only by name and data type, so whoever knows the table
 * calls this first. Throws `unknown-field`, `invalid-value` or `invalid-packet`.
 */
export function conformDelta(delta: Delta, fields: readonly Field[]): Delta {
  if (delta.fields === fields) return delta
  const sources = new Array<number>(fields.length).fill(-1)
  for (const [source, { name }] of delta.fields.entries()) {
    const position = fieldPosition(delta.name, fields, name)
    if (sources[position]! >= 0) {
      const message = `The delta of "${delta.name}" has the field "${name}" twice.`
      throw new ValiseError('invalid-packet', message, { table: delta.name, field: name })
    }
    sources[position] = source
  }
  const decoders = fields.map((field, position) => {
    const source = delta.fields[sources[position]!]
    return source && !sameForm(source, field) ? decoderFor(field) : undefined
  })
  const nothing = noValues(fields.length)
  const conform = (values: ChangeValues, like: ChangeValues, known: ChangeValues): ChangeValues => {
    let conformed: (Value | undefined)[] | undefined
    for (let position = 0; position < sources.length; position++) {
      const source = sources[position]!
      const value = source < 0 ? undefined : values[source]
      if (value === undefined) continue
      const decode = decoders[position]
      conformed ??= nothing.slice()
      // Most of an update's new values are its old ones, which have just been decoded.
      conformed[position] = !decode
        ? value
        : Object.is(value, like[source])
          ? known[position]
          : decode(value)
    }
    return conformed ?? nothing
  }
  const changes = delta.changes.map((change) => {
    const oldValues = conform(change.oldValues, [], [])
    return withSides(change, oldValues, conform(change.newValues, change.oldValues, oldValues))
  })
  return { ...delta, fields, changes }
}

/** A side that carries no value. Like any side, it may be shared and is never edited. */
export function noValues(fieldCount: number): ChangeValues {
  return new Array<undefined>(fieldCount).fill(undefined)
}

/** The change with other values. Spreading would take several times as long. */
export function withSides(
  { type, recordId, status, message, failure }: DeltaChange,
  oldValues: ChangeValues,
  newValues: ChangeValues,
): DeltaChange {
  const change = { type, recordId, status, message, oldValues, newValues }
  return failure ? { ...change, failure } : change
}

/** Whether an update gives the field at this position another value. */
export function changesField(change: DeltaChange, position: number): boolean {
  const value = change.newValues[position]
  return value !== undefined && !sameValue(value, change.oldValues[position])
}

/** The delta with each pending update cut down to its key and its changed fields. */
export function reduceDelta(delta: Delta): Delta {
  // With no key, the old values are all that can find the row.
  if (delta.keyFields.length === 0) return delta
  const isKey = delta.fields.map((field) => delta.keyFields.includes(field.name))
  const changes = delta.changes.map((change) => {
    if (change.type !== 'update' || change.status !== 'pending') return change
    const reduce = (values: ChangeValues): ChangeValues =>
      values.map((value, at) => (isKey[at] || changesField(change, at) ? value : undefined))
    return withSides(change, reduce(change.oldValues), reduce(change.newValues))
  })
  return { ...delta, reduced: true, changes }
}
