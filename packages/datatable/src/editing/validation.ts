import { ValiseError, type Field, type Value } from '@valise/protocol'
import { checkValue, coerceValue, isAutoIncrement } from '@valise/protocol/internal'
import type { Cells } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'

/** What a caller passes for a field, as the value to store. Throws if the field cannot take it. */
export function acceptInput(core: TableCore, position: number, input: unknown): Value {
  const field = core.fields.at(position)
  if (field.readOnly || isAutoIncrement(field)) {
    const reason = isAutoIncrement(field) ? 'is numbered by the database' : 'is read-only'
    const message = `Field "${field.name}" of table "${core.name}" ${reason}. Leave it out.`
    throw new ValiseError('read-only', message, { table: core.name, field: field.name })
  }
  const value = coerceValue(field, input)
  checkValue(field, value)
  return value
}

/** The values of an object, or of an array in the order of the real fields, by field name. */
export function acceptRowInput(core: TableCore, data: object): Map<string, Value> {
  const entries = Array.isArray(data) ? namedEntries(core, data) : Object.entries(data)
  const values = new Map<string, Value>()
  for (const [name, input] of entries) {
    const position = core.fields.position(name)
    if (input !== undefined) values.set(name, acceptInput(core, position, input))
  }
  return values
}

function namedEntries(core: TableCore, data: readonly unknown[]): [string, unknown][] {
  const { real } = core.fields
  if (data.length > real.length) {
    const message = `Table "${core.name}" has ${real.length} fields, but the row has ${data.length} values.`
    throw new ValiseError('invalid-value', message, { table: core.name })
  }
  return Array.from(data, (input, position) => {
    const field = real[position]!
    // An array cannot leave a position out, so null stands in for what the database sets.
    const skipped = input === null && (field.readOnly || isAutoIncrement(field))
    return [field.name, skipped ? undefined : input]
  })
}

/** Throws if a required field is NULL, or is unset with nothing to fill it in. */
export function checkRequired(core: TableCore, field: Field, value: Value | undefined): void {
  if (!field.required || (value !== null && value !== undefined)) return
  if (value === undefined && (field.hasDefault || field.readOnly || isAutoIncrement(field))) return
  const message = `Field "${field.name}" of table "${core.name}" is required. Give it a value.`
  throw new ValiseError('invalid-value', message, { table: core.name, field: field.name })
}

export function checkNewRow(core: TableCore, cells: Cells): void {
  for (const [position, field] of core.fields.stored.entries()) {
    checkRequired(core, field, cells[position])
  }
}

export function validateNewRow(core: TableCore, data: object): void {
  const values = acceptRowInput(core, data)
  checkNewRow(
    core,
    core.fields.stored.map(({ name }) => values.get(name)),
  )
}
