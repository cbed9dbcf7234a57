import type { Field, TableSchema } from '@valise/protocol'
import { sql, type RawBuilder } from 'kysely'

/** The quoted name of the database table or view behind a table. */
export function tableReference(table: Pick<TableSchema, 'name' | 'source'>): RawBuilder<unknown> {
  const { schema, table: name } = table.source ?? { table: table.name }
  return schema === undefined ? sql.id(name) : sql.id(schema, name)
}

/** The name of the database column behind a field, unquoted: pass it to `sql.id`. */
export function columnName(field: Field): string {
  return field.column ?? field.name
}
