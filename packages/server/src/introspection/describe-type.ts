import type { DataType, Field } from '@valise/protocol'
import type { CatalogColumn } from './read-catalog.js'

type FieldType = Pick<Field, 'dataType' | 'size' | 'precision' | 'scale' | 'enumValues'>

const DATA_TYPES = new Map<string, DataType>([
  ['int2', 'SmallInt'],
  ['int4', 'Integer'],
  ['int8', 'LargeInt'],
  ['float4', 'SingleFloat'],
  ['float8', 'Float'],
  ['numeric', 'Decimal'],
  ['money', 'Currency'],
  ['bool', 'Boolean'],
  ['varchar', 'WideString'],
  ['bpchar', 'FixedWideChar'],
  ['uuid', 'Guid'],
  ['bytea', 'Blob'],
  ['date', 'DateTime'],
  ['timestamp', 'DateTime'],
  ['timestamptz', 'DateTime'],
])

/** The modifiers of text and numeric types count the four bytes of a value's header. */
const HEADER = 4

export function dataTypeOf(databaseType: string): DataType {
  return DATA_TYPES.get(databaseType) ?? 'WideMemo'
}

/** A column's data type and what limits its values. Any type not listed travels as its text. */
export function describeType(
  { type, modifier, labels }: CatalogColumn,
  moneyScale: number,
): FieldType {
  if (labels) return { dataType: 'WideString', enumValues: labels }
  const dataType = dataTypeOf(type)
  if (dataType === 'Currency') return { dataType, scale: moneyScale }
  if (type === '"char"') return { dataType, size: 1 }
  if (type === 'name') return { dataType, size: 63 }
  if (modifier < 0) return { dataType }
  switch (dataType) {
    case 'WideString':
    case 'FixedWideChar':
      return { dataType, size: modifier - HEADER }
    case 'DateTime':
      return { dataType, scale: modifier }
    case 'Decimal':
      return { dataType, precision: (modifier - HEADER) >> 16, scale: numericScale(modifier) }
    default:
      if (type === 'numeric[]') return { dataType, scale: numericScale(modifier) }
      return type.startsWith('time') ? { dataType, scale: modifier } : { dataType }
  }
}

/** The precision is the high half, and the scale a signed number in the low eleven bits. */
function numericScale(modifier: number): number {
  return ((modifier - HEADER) << 21) >> 21
}
