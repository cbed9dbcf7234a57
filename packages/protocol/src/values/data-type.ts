/** How a data type's values are held, coerced and compared. */
export type ValueKind =
  'integer' | 'bigint' | 'float' | 'decimal' | 'boolean' | 'text' | 'guid' | 'dateTime' | 'bytes'

export interface DataTypeInfo {
  /** The type's number in Data Abstract's formats. */
  readonly code: number
  readonly kind: ValueKind
  /** The least and greatest value of a whole-number type. */
  readonly range?: readonly [number, number] | readonly [bigint, bigint]
  readonly autoIncrement?: true
}

const INT32 = [-(2 ** 31), 2 ** 31 - 1] as const
const INT64 = [-(2n ** 63n), 2n ** 63n - 1n] as const

const table = {
  String: { code: 1, kind: 'text' },
  DateTime: { code: 2, kind: 'dateTime' },
  Float: { code: 3, kind: 'float' },
  Currency: { code: 4, kind: 'decimal' },
  AutoInc: { code: 5, kind: 'integer', range: INT32, autoIncrement: true },
  Integer: { code: 6, kind: 'integer', range: INT32 },
  LargeInt: { code: 7, kind: 'bigint', range: INT64 },
  Boolean: { code: 8, kind: 'boolean' },
  Memo: { code: 9, kind: 'text' },
  Blob: { code: 10, kind: 'bytes' },
  WideString: { code: 11, kind: 'text' },
  WideMemo: { code: 12, kind: 'text' },
  LargeAutoInc: { code: 13, kind: 'bigint', range: INT64, autoIncrement: true },
  Byte: { code: 14, kind: 'integer', range: [0, 255] },
  ShortInt: { code: 15, kind: 'integer', range: [-128, 127] },
  Word: { code: 16, kind: 'integer', range: [0, 65_535] },
  SmallInt: { code: 17, kind: 'integer', range: [-32_768, 32_767] },
  Cardinal: { code: 18, kind: 'integer', range: [0, 2 ** 32 - 1] },
  LargeUInt: { code: 19, kind: 'bigint', range: [0n, 2n ** 64n - 1n] },
  Guid: { code: 20, kind: 'guid' },
  Xml: { code: 21, kind: 'text' },
  Decimal: { code: 22, kind: 'decimal' },
  SingleFloat: { code: 23, kind: 'float' },
  FixedChar: { code: 24, kind: 'text' },
  FixedWideChar: { code: 25, kind: 'text' },
  Cursor: { code: 26, kind: 'bytes' },
} as const satisfies Record<string, DataTypeInfo>

/** One of the 26 data types, by its Data Abstract name without the `dat` prefix. */
export type DataType = keyof typeof table

/** The one table of data types, which drives coercion, comparison and every codec. */
export const dataTypes: Readonly<Record<DataType, DataTypeInfo>> = table

export function isDataType(name: unknown): name is DataType {
  return typeof name === 'string' && Object.hasOwn(table, name)
}

/** Every data type, in the order of their codes. */
export const dataTypeNames: readonly DataType[] = Object.keys(table).filter(isDataType)

export function dataTypeWithCode(code: number): DataType | undefined {
  return dataTypeNames[code - 1]
}

/** Reads a type's name with or without Data Abstract's prefix: `datInteger` or `Integer`. */
export function dataTypeNamed(name: string): DataType | undefined {
  const bare = name.replace(/^dat/, '')
  return isDataType(bare) ? bare : undefined
}
