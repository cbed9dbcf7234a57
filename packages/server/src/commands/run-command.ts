import { compileStatement, readValue, selectValue } from '@valise/business-processor/internal'
import {
  ValiseError,
  type Command,
  type CommandResult,
  type Field,
  type Value,
} from '@valise/protocol'
import { dataTypes, decodeValue } from '@valise/protocol/internal'
import { sql, type Kysely } from 'kysely'
import { bindParameter, fieldOfParameter, type Arguments } from '../service/bind-parameter.js'

/** Statements that cannot stand inside another: a call, and a WITH that writes. */
const TOP_LEVEL_ONLY = /^\s*(?:call\b|with\b[^]*\(\s*(?:insert|update|delete|merge)\b)/i

/** The types of a command's outputs. */
export function outputFields({ parameters = [] }: Command): Field[] {
  return parameters.filter(({ direction = 'input' }) => direction !== 'input').map(fieldOfParameter)
}

/** Runs a command's SQL, and reads its outputs from the first row. With no row, they are NULL. */
export async function runCommand(
  db: Kysely<unknown>,
  command: Command,
  values: Arguments,
): Promise<CommandResult> {
  const statement = compileStatement(command.sql ?? '', {
    parameter: (name) => bindParameter(name, command.parameters, values),
  })
  const fields = outputFields(command)
  const outputs = (valueOf: (field: Field, at: number) => Value): CommandResult['outputs'] =>
    Object.fromEntries(fields.map((field, at) => [field.name, valueOf(field, at)]))

  if (fields.length === 0 || TOP_LEVEL_ONLY.test(statement.compile(db).sql)) {
    const { rows, numAffectedRows } = await statement.execute(db)
    return {
      rowsAffected: Number(numAffectedRows ?? rows.length),
      outputs: outputs((field) => fromDriver(command, field, rows[0] ? rows[0][field.name] : null)),
    }
  }
  const texts = fields.map(
    (field, at) => sql`${selectValue(field, sql.id('r', field.name))} as ${sql.id(`c${at}`)}`,
  )
  const { rows } = await sql<Record<string, string | null>>`
    with r as materialized (${statement})
    select (count(*) over ())::text as count, ${sql.join(texts)} from r limit 1`.execute(db)
  return {
    rowsAffected: Number(rows[0]?.count ?? 0),
    outputs: outputs((field, at) => readValue(field, rows[0]?.[`c${at}`] ?? null)),
  }
}

/** A driver's `Date` has lost its microseconds and gained a zone, and its JSON or float its digits. */
function fromDriver(command: Command, field: Field, value: unknown): Value {
  const parsed = typeof value === 'object' && value !== null && !(value instanceof Uint8Array)
  const isFloat = typeof value === 'number' && !Number.isSafeInteger(value)
  const rounded = isFloat && dataTypes[field.dataType].kind === 'decimal'
  if (value !== undefined && !parsed && !rounded) return decodeValue(field, value)
  const message = `Command "${command.name}" must return its output "${field.name}" as a column of type text.`
  throw new ValiseError('invalid-schema', message)
}
