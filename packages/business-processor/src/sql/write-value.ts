import type { Field, Value } from '@valise/protocol'
import { dataTypes, valueToText } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder } from 'kysely'
import { databaseTypeOf, typeReference } from './database-type.js'

const NEEDS_ESCAPE = /["\\]/

/** A canonical value as the text that `castValue` takes. */
export function writeValue(value: Value): string | null {
  if (value === null || typeof value === 'string') return value
  if (!(value instanceof Uint8Array)) return valueToText(value)
  return Buffer.from(value.buffer, value.byteOffset, value.length).toString('hex')
}

/** Values as the text of a `text[]`, which drivers take several times as long to make. */
export function writeArray(values: readonly Value[]): string {
  const elements = values.map((value) => {
    const text = writeValue(value)
    if (text === null) return 'NULL'
    return `"${NEEDS_ESCAPE.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`
  })
  return `{${elements.join()}}`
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
  return castValue(field, sql.val(writeValue(value)))
}
