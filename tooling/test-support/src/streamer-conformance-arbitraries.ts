import {
  Dataset,
  type ChangeValues,
  type DataType,
  type Delta,
  type DeltaChange,
  type Field,
  type Value,
} from '@valise/protocol'
import {
  coerceValue,
  dataTypeNames,
  dataTypes,
  dateTimeForm,
  formatDateTime,
  type DateTimeForm,
} from '@valise/protocol/internal'
import fc from 'fast-check'
import { dateTimes, decimals, doubles, singles } from './arbitrary-values.js'

export interface ArbitraryOptions {
  /** Only values that Bin2's own types hold, so that no column has to go as wide text. */
  readonly native?: boolean
}

const AWKWARD = [...'\0\t\r\n "\'\\&<>]\ufeff\uffff\u0085\u2028é€漢😀', '\ud800', '\udfff', '&amp;']

/** Any JavaScript string: NUL, halves of surrogate pairs, and what XML forbids or would trim. */
export const anyText: fc.Arbitrary<string> = fc.oneof(
  fc.string(),
  fc.string({ unit: fc.constantFrom(...AWKWARD) }),
  fc.string({ unit: fc.constantFrom(...AWKWARD), minLength: 100, maxLength: 200 }),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('', ' ', '007', '0E68', 'null', '\r\n', '\ufeffx', ']]>'),
)

/** Names of tables and fields, including those that mean something to JavaScript or to XML. */
export const anyName: fc.Arbitrary<string> = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.string({ minLength: 1 }),
  fc.constantFrom('__proto__', 'constructor', 'toString', 'xml', 'a b', '1st', '_x0020_', '状态'),
)

const shortDecimals = (most: bigint, places: number): fc.Arbitrary<string> =>
  fc.tuple(fc.bigInt(-most, most), fc.nat(places)).map(([units, shift]) => `${units}e-${shift}`)

/** From 1899-12-30 to 2079 with microseconds, and to 9999 with milliseconds. */
const nativeDateTimes = (form: DateTimeForm): fc.Arbitrary<string> =>
  fc
    .oneof(
      fc.tuple(fc.integer({ min: -25_569, max: 39_966 }), fc.nat(86_399_999), fc.nat(999)),
      fc.tuple(fc.integer({ min: -25_569, max: 2_932_896 }), fc.nat(86_399_999), fc.constant(0)),
      fc.tuple(fc.integer({ min: -719_162, max: 0 }), fc.constant(0), fc.constant(0)),
    )
    .map(([days, millis, micros]) => formatDateTime({ days, micros: millis * 1000 + micros }, form))

function inputsFor(field: Field, native: boolean): fc.Arbitrary<unknown> {
  const { kind, range } = dataTypes[field.dataType]
  switch (kind) {
    case 'integer':
    case 'bigint':
      return fc.bigInt(BigInt(range![0]), BigInt(range![1]))
    case 'float':
      return field.dataType === 'Float' ? doubles : singles
    case 'boolean':
      return fc.boolean()
    case 'guid':
      return fc.uuid()
    case 'bytes':
      return fc.uint8Array({ maxLength: 300 })
    case 'text':
      return native && /^(?:String|Memo|FixedChar)$/.test(field.dataType) ? fc.string() : anyText
    case 'dateTime':
      return (native ? nativeDateTimes : dateTimes)(dateTimeForm(field))
    case 'decimal': {
      const held =
        field.dataType === 'Currency'
          ? shortDecimals(2n ** 63n / 10_000n, 4)
          : field.scale === undefined
            ? shortDecimals(2n ** 96n - 1n, 28)
            : shortDecimals(10n ** 20n, field.scale)
      const special = fc.constantFrom('NaN', 'Infinity', '-Infinity', `${2n ** 96n}`)
      return native ? held : fc.oneof(held, decimals, special)
    }
  }
}

/** A field's canonical values, NULL among them. */
export function valuesFor(field: Field, options: ArbitraryOptions = {}): fc.Arbitrary<Value> {
  const inputs = fc.option(inputsFor(field, options.native ?? false))
  return inputs.map((input) => coerceValue(field, input))
}

const plain = (dataType: DataType): Field => ({ name: dataType, dataType })

/** One field of each of the 26 types, then the variants whose values have another form. */
export const everyField: readonly Field[] = [
  ...dataTypeNames.map(plain),
  { name: 'date', dataType: 'DateTime', databaseType: 'date' },
  { name: 'timestamptz', dataType: 'DateTime', databaseType: 'timestamptz' },
  { name: 'money', dataType: 'Currency', databaseType: 'money', scale: 2 },
  { name: 'numeric', dataType: 'Decimal', databaseType: 'numeric', precision: 30, scale: 3 },
]

/** Lists of fields of any types and names. */
export const fieldLists: fc.Arbitrary<Field[]> = fc.uniqueArray(
  fc.tuple(fc.constantFrom(...everyField), anyName).map(([field, name]) => ({ ...field, name })),
  { selector: (field) => field.name, minLength: 1, maxLength: 18 },
)

/** A field with any of the properties that a schema has to keep. */
export const describedFields: fc.Arbitrary<Field> = fc.record(
  {
    name: anyName,
    dataType: fc.constantFrom(...dataTypeNames),
    databaseType: anyText,
    size: fc.nat(100_000),
    precision: fc.nat(1000),
    scale: fc.integer({ min: -1000, max: 1000 }),
    enumValues: fc.array(anyText, { maxLength: 3 }),
    inPrimaryKey: fc.constant(true),
    required: fc.constant(true),
    readOnly: fc.constant(true),
    hasDefault: fc.constant(true),
    logChanges: fc.constant(false),
    displayLabel: anyText,
    description: anyText,
    attributes: fc.dictionary(
      fc.constantFrom(
        'Visible',
        'Size',
        'CustomAttributes',
        'Name',
        'EditMask',
        '__proto__',
        'x y',
      ),
      fc.oneof(anyText, fc.constantFrom('True', 'False', '12', 'Valise={"size":1}')),
      { noNullPrototype: true },
    ),
  },
  { requiredKeys: ['name', 'dataType'], noNullPrototype: true },
)

const rowsFor = (fields: readonly Field[], options?: ArbitraryOptions): fc.Arbitrary<Value[]> =>
  fc.tuple(...fields.map((field) => valuesFor(field, options)))

export function datasetsWith(
  fields: readonly Field[],
  options?: ArbitraryOptions,
): fc.Arbitrary<Dataset> {
  return fc
    .record({ name: anyName, rows: fc.array(rowsFor(fields, options)) })
    .map(({ name, rows }) => new Dataset({ name, fields, rows }))
}

/** Datasets of any fields. Half of them have only values that Bin2 holds in its own types. */
export const datasets: fc.Arbitrary<Dataset> = fc
  .tuple(fieldLists, fc.boolean())
  .chain(([fields, native]) => datasetsWith(fields, { native }))

const KEY: Field = { name: 'the key', dataType: 'AutoInc', inPrimaryKey: true }

/**
 * Pending changes as a table makes them: inserts with unset fields, full updates, and deletes. The
 * fields get a key in front.
 */
export function deltasWith(
  others: readonly Field[],
  options?: ArbitraryOptions,
): fc.Arbitrary<Delta> {
  const fields = [KEY, ...others]
  const nothing = fields.map(() => undefined)
  const rows = fc.tuple(fc.integer(), rowsFor(others, options)).map(([key, row]) => [key, ...row])
  const changes = fc
    .record({
      type: fc.constantFrom('insert', 'update', 'delete'),
      before: rows,
      after: rows,
      touched: fc.tuple(...fields.map(() => fc.boolean())),
    })
    .map(({ type, before, after, touched }): Omit<DeltaChange, 'recordId'> => {
      const over = (rest: ChangeValues): ChangeValues =>
        after.map((value, at) => (touched[at] ? value : rest[at]))
      const oldValues = type === 'insert' ? nothing : before
      const newValues = type === 'delete' ? nothing : over(oldValues)
      return { type, status: 'pending', message: '', oldValues, newValues }
    })
  return fc.tuple(anyName, fc.array(changes, { minLength: 1 })).map(([name, list]) => ({
    name,
    fields,
    keyFields: [KEY.name],
    changes: list.map((change, recordId) => ({ ...change, recordId })),
  }))
}

export const deltas: fc.Arbitrary<Delta> = fc
  .tuple(fieldLists, fc.boolean())
  .chain(([fields, native]) => deltasWith(fields, { native }))
