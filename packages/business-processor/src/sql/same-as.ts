import type { Field } from '@valise/protocol'
import { dataTypes } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder, type SqlBool } from 'kysely'

/**
 * Whether a column still holds a value, which comes from `castValue` or `bindValue`. NULL is the
 * same as NULL, and the result is never NULL. It cannot use an index, so match keys with `=`.
 */
export function sameAs(
  field: Field,
  column: Expression<unknown>,
  value: Expression<unknown>,
): RawBuilder<SqlBool> {
  return sql`(${exact(field, column)} is not distinct from ${exact(field, value)})`
}

function exact(field: Field, expression: Expression<unknown>): RawBuilder<unknown> {
  const { kind } = dataTypes[field.dataType]
  // Some types have no equality (json, point) and some a loose one (citext, interval, box).
  if (kind === 'text') return sql`(${expression})::text collate "C"`
  if (kind === 'decimal') return sql`(${expression})::numeric`
  // The column may be a `real`, which would gain digits if it were widened directly.
  if (kind === 'float' && !field.databaseType) return sql`(${expression})::text::float8`
  return sql`(${expression})`
}
