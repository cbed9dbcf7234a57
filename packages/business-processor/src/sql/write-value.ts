import type { Field, Value } from '@valise/protocol'
import { dataTypes, valueToText } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder } from 'kysely'
import { databaseTypeOf, typeReference } from './database-type.js'

/** A field's canonical value as the text that `castValue` takes. */
export function writeValue(_field: Field, value: Value): string | null {
  if (value === null || typeof value === 'string') return value
  if (!(value instanceof Uint8Array)) return valueToText(value)
  return Buffer.from(value.buffer, value.byteOffset, value.length).toString('hex')
}

/**
 * Turns the text of `writeValue`, bound or in a column, into the type of the field's column. The
 * cast has no size, so it neither cuts nor rounds; `checkValue` says whether the value fits.
 */
export function castValue(field: Field, text: Expression<unknown>): RawBuilder<unknown> {
  if (dataTypes[field.dataType].kind === 'bytes') return sql`decode((${text})::text, 'hex')`
  // Money's own input is read by lc_monetary.
  if (databaseTypeOf(field) === 'money') return sql`(${text})::text::numeric::money`
  return sql`(${text})::text::${typeReference(field)}`
}

/** A canonical value as a bound parameter of the type of the field's column. */
export function bindValue(field: Field, value: Value): RawBuilder<unknown> {
  return castValue(field, sql.val(writeValue(field, value)))
}
