import { ValiseError, type DataType, type Field } from '@valise/protocol'
import { isTypeName } from '@valise/protocol/internal'
import { sql, type RawBuilder } from 'kysely'

/** The type of a field that names none: one that holds every value of its data type. */
const USUAL_TYPES: Record<DataType, string> = {
  String: 'text',
  WideString: 'text',
  Memo: 'text',
  WideMemo: 'text',
  FixedChar: 'bpchar',
  FixedWideChar: 'bpchar',
  Xml: 'xml',
  Guid: 'uuid',
  Boolean: 'bool',
  DateTime: 'timestamp',
  Byte: 'int2',
  ShortInt: 'int2',
  SmallInt: 'int2',
  Word: 'int4',
  Integer: 'int4',
  AutoInc: 'int4',
  Cardinal: 'int8',
  LargeInt: 'int8',
  LargeAutoInc: 'int8',
  LargeUInt: 'numeric',
  Decimal: 'numeric',
  Currency: 'numeric',
  SingleFloat: 'float4',
  Float: 'float8',
  Blob: 'bytea',
  Cursor: 'bytea',
}

/** SQL gives these names a length of 1, to which a cast would cut the value without a word. */
const UNSIZED = new Map([
  ['bit', '"bit"'],
  ['char', 'bpchar'],
  ['character', 'bpchar'],
  ['nchar', 'bpchar'],
])

/** The name of the type of a field's column, with no size. */
export function databaseTypeOf(field: Field): string {
  return field.databaseType ?? USUAL_TYPES[field.dataType]
}

/** The same as SQL. Throws `invalid-schema` unless it is a plain type name. */
export function typeReference(field: Field): RawBuilder<unknown> {
  const type = databaseTypeOf(field)
  if (!isTypeName(type)) {
    const message = `Field "${field.name}" has the databaseType ${JSON.stringify(type)}. Give a type's name with no size, such as int4 or sales.mood[].`
    throw new ValiseError('invalid-schema', message, { field: field.name })
  }
  return sql.raw(
    type.replace(/^[a-z]+(?=\[|$)/i, (name) => UNSIZED.get(name.toLowerCase()) ?? name),
  )
}
