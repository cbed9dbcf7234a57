import { bindValue } from '@valise/business-processor/internal'
import { ValiseError, type Field, type Parameter, type Value } from '@valise/protocol'
import { decodeValue, describeValue, valueToText } from '@valise/protocol/internal'
import { sql, type Expression } from 'kysely'

/** The values that a caller gives for parameters, by name. */
export type Arguments = ReadonlyMap<string, Value | Date>

/** Checks what came from outside. Throws `invalid-request`. */
export function parseArguments(given: unknown = {}): Record<string, Value | Date> {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new ValiseError('invalid-request', '"parameters" must be an object of names and values.')
  }
  const entries = Object.entries(given).map(([name, value]: [string, unknown]) => {
    if (isArgument(value)) return [name, value] as const
    const message = `Parameter "${name}" cannot be ${describeValue(value)}. Give a string, a number, a boolean or null.`
    throw new ValiseError('invalid-request', message)
  })
  return Object.fromEntries(entries)
}

export function fieldOfParameter({ name, dataType, databaseType }: Parameter): Field {
  return { name, dataType, ...(databaseType !== undefined && { databaseType }) }
}

/** The value for a `:name` in hand-written SQL. PostgreSQL infers the type of an undeclared one. */
export function bindParameter(
  name: string,
  declared: readonly Parameter[] | undefined,
  values: Arguments,
): Expression<unknown> {
  const parameter = declared?.find((candidate) => candidate.name === name)
  const value = parameter?.direction === 'output' ? null : values.get(name)
  if (value === undefined) {
    throw new ValiseError('invalid-request', `Give a value for the parameter "${name}".`)
  }
  if (parameter) {
    const field = fieldOfParameter(parameter)
    return bindValue(field, decodeValue(field, value))
  }
  if (value instanceof Uint8Array) return bindValue({ name, dataType: 'Blob' }, value)
  return sql.val(
    value instanceof Date ? value.toJSON() : value === null ? null : valueToText(value),
  )
}

function isArgument(value: unknown): value is Value | Date {
  if (value === null || value instanceof Uint8Array) return true
  if (value instanceof Date) return !Number.isNaN(value.getTime())
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value)
}
