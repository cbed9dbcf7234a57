import { ValiseError, type Field, type Schema, type TableSchema } from '@valise/protocol'
import { tableNamed } from '@valise/protocol/internal'
import type { WorkingChange } from '../changes/working-change.js'
import { columnName } from '../sql/index.js'
import { generatedSql } from '../statements/generated-sql.js'
import { quoteName } from '../statements/render.js'
import { tableSql } from '../statements/table-sql.js'

/** The statement that applies a change, with `:Field` and `:OLD_Field` parameters. */
export interface ChangeCommand {
  readonly sql: string
  /** The name of the schema's command, if it is one. */
  readonly name?: string
}

/** A SELECT of one row, with `:Field` parameters. Its fields replace those of the same name. */
export interface RefreshCommand {
  readonly sql: string
  readonly fields: readonly Field[]
}

/** Where a parameter's value comes from. */
export interface ParameterMapping {
  readonly field: Field
  /** The field's position in its table. */
  readonly position: number
  readonly side: 'old' | 'new'
}

export function namedCommand(schema: Schema, table: TableSchema, name: string): ChangeCommand {
  const sql = schema.commands?.find((command) => command.name === name)?.sql
  if (sql !== undefined) return { sql, name }
  const message = `Table "${table.name}" is written by the command "${name}", which the schema lacks.`
  throw new ValiseError('invalid-schema', message, { table: table.name })
}

export function generatedCommand(change: WorkingChange): ChangeCommand {
  const { target, table, type } = change
  const returning = (type === 'delete' ? [] : target.identity).map(
    (at) => `${target.sql.fields[at]!.select} as ${quoteName(table.fields[at]!.name)}`,
  )
  const shape = { type, written: change.written(), checked: change.checked() }
  const value = (at: number, side: 'old' | 'new'): string =>
    placeholder(parameterName(table, table.fields[at]!, side))
  return { sql: generatedSql(target, shape, { value }, returning.join(', ')) }
}

/** Selects from a schema's table the row that has the same key as the changed one. */
export function refreshCommand(schema: Schema, table: TableSchema, name: string): RefreshCommand {
  const source = tableNamed(schema, name)
  const fields = table.fields.flatMap((field) => {
    const other = source.fields.find((candidate) => candidate.name === field.name)
    return other ? [{ ...field, column: columnName(other) }] : []
  })
  const from = source.sql ? `(${source.sql.replace(/;\s*$/, '')}\n)` : tableSql(source).target.from
  const key = fields
    .filter((field) => field.inPrimaryKey)
    .map((field) => `r.${quoteName(field.column)} = ${placeholder(field.name)}`)
  return { sql: `select * from ${from} as r where ${key.join(' and ') || 'true'}`, fields }
}

/** Names match exactly or, failing that, whatever their case. */
export function mapParameters(
  table: TableSchema,
  names: readonly string[],
): Map<string, ParameterMapping> {
  const all = (['new', 'old'] as const).flatMap((side) =>
    table.fields.map((field, position) => {
      return [parameterName(table, field, side), { field, position, side }] as const
    }),
  )
  return new Map(
    names.map((name) => {
      const found =
        all.find(([known]) => known === name) ??
        all.find(([known]) => known.toLowerCase() === name.toLowerCase())
      if (found) return [name, found[1]]
      const message = `A command of "${table.name}" has the parameter :${name}. Use a field's name, with OLD_ in front for its old value.`
      throw new ValiseError('invalid-schema', message, { table: table.name })
    }),
  )
}

function parameterName(table: TableSchema, field: Field, side: 'old' | 'new'): string {
  if (side === 'new') return field.name
  const name = `OLD_${field.name}`
  // A field that is really called so keeps its name.
  return table.fields.some((other) => other.name === name) ? `OLD ${field.name}` : name
}

function placeholder(name: string): string {
  return `:${/^[a-z_]\w*$/i.test(name) ? name : quoteName(name)}`
}
