import type { Field } from '@valise/protocol'
import { dataTypes, dateTimeForm } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder } from 'kysely'
import { databaseTypeOf } from './database-type.js'

/**
 * The value as text for `valueReader`. Text passes through every driver's parsers untouched. The
 * transaction must have run `pinSettings`.
 */
export function selectValue(
  field: Field,
  expression: Expression<unknown>,
): RawBuilder<string | null> {
  const { kind } = dataTypes[field.dataType]
  if (kind === 'bytes') return sql`encode(${expression}, 'hex')`
  // The text of money is spelled by lc_monetary.
  if (kind === 'decimal') return sql`(${expression})::numeric::text`
  if (kind === 'dateTime' && dateTimeForm(field) === 'timestamptz') {
    return sql`((${expression})::timestamptz at time zone interval '0')::text`
  }
  // For these two a cast is not the text form: it drops the padding, or adds a netmask.
  const type = databaseTypeOf(field)
  if (/^(?:bpchar|char|character)$/.test(type)) return sql`bpcharout(${expression})::text`
  if (type === 'inet') return sql`inet_out(${expression})::text`
  return sql`(${expression})::text`
}
