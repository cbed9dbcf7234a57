import { ValiseError, type DataType, type Value } from '@valise/protocol'
import { dataTypes, decodeValue } from '@valise/protocol/internal'
import type { ByteWriter } from '@valise/streamer-bin2/internal'
import { misplaced, type MessageReader, type RpcType } from './rpc-type.js'
import * as scalars from './scalars.js'

/** A value that Valise holds as a string and a variant marks with a type of its own. */
export interface MarkedText {
  readonly dataType: keyof typeof MARKS
  readonly text: string
}

export type Variant = Value | MarkedText | readonly Variant[]

const MARKS = { Currency: 0x06, DateTime: 0x07, Decimal: 0x0e, Guid: 0x72 }
const [NULL, INTEGER, DOUBLE, TEXT, FLAG, INT64] = [0x01, 0x03, 0x05, 0x08, 0x0b, 0x14]
const [ARRAY_BIT, ARRAY, BYTES] = [0x2000, 0x200c, 0x2011]

type Reader = (input: MessageReader) => Variant

const number = (dataType: DataType): Reader => scalars.asInBin2(dataType, String).read
const marked =
  (dataType: MarkedText['dataType']): Reader =>
  (input) => ({ dataType, text: scalars[dataType].read(input) })

const readers = new Map<number, Reader>([
  [0x00, () => null],
  [NULL, () => null],
  [0x02, number('SmallInt')],
  [INTEGER, scalars.Integer.read],
  [0x04, number('SingleFloat')],
  [DOUBLE, scalars.Double.read],
  [MARKS.Currency, marked('Currency')],
  [MARKS.DateTime, marked('DateTime')],
  [TEXT, scalars.Utf8String.read],
  [0x0a, () => null],
  [FLAG, scalars.Flag.read],
  [MARKS.Decimal, marked('Decimal')],
  [0x10, number('ShortInt')],
  [0x11, number('Byte')],
  [0x12, number('Word')],
  [0x13, number('Cardinal')],
  [INT64, scalars.Int64.read],
  [MARKS.Guid, marked('Guid')],
  [0x100, scalars.Utf8String.read],
  [0x102, scalars.Utf8String.read],
  [BYTES, (input) => input.str()],
])

function read(input: MessageReader): Variant {
  const code = input.i32()
  const reader = readers.get(code)
  if (reader) return reader(input)
  if ((code & ARRAY_BIT) === 0) throw input.damaged(`${code} is no kind of variant`)
  const [first, last] = [input.i32(), input.i32()]
  return input.items(last - first + 1, () => read(input))
}

function write(output: ByteWriter, value: Variant): void {
  const put = <T>(code: number, type: Pick<RpcType<T>, 'write'>, content: T): void => {
    output.i32(code)
    type.write(output, content)
  }
  if (value === null) return output.i32(NULL)
  if (typeof value === 'string') return put(TEXT, scalars.Utf8String, value)
  if (typeof value === 'boolean') return put(FLAG, scalars.Flag, value)
  if (typeof value === 'bigint') return put(INT64, scalars.Int64, value)
  if (typeof value === 'number') {
    const isInteger = Object.is(value | 0, value)
    return isInteger ? put(INTEGER, scalars.Integer, value) : put(DOUBLE, scalars.Double, value)
  }
  if (value instanceof Uint8Array) return put(BYTES, { write: () => output.str(value) }, value)
  if ('text' in value) {
    const start = output.position
    try {
      return put(MARKS[value.dataType], scalars[value.dataType], value.text)
    } catch (error) {
      if (!(error instanceof ValiseError) || error.code !== 'invalid-value') throw error
      // As in Bin2, what its own type cannot hold exactly goes as text.
      output.position = start
      return write(output, value.text)
    }
  }
  for (const word of [ARRAY, 0, value.length - 1]) output.i32(word)
  for (const item of value) write(output, item)
}

function fromJson(json: unknown, place: string): Variant {
  if (json === null || json === undefined) return null
  if (typeof json === 'string' || typeof json === 'number' || typeof json === 'boolean') return json
  if (Array.isArray(json)) return json.map((item) => fromJson(item, place))
  throw misplaced(json, place, 'a plain value')
}

function toJson(value: Variant): string {
  if (value === null || typeof value === 'boolean') return String(value)
  if (typeof value === 'string') return scalars.quote(value)
  if (typeof value !== 'object') return scalars.numberJson(value)
  if (value instanceof Uint8Array) return scalars.Binary.toJson(value)
  if (!('text' in value)) return `[${value.map(toJson).join()}]`
  if (value.dataType !== 'DateTime') return scalars[value.dataType].toJson(value.text)
  const inUtc = (_: string, time: string, fraction = ''): string =>
    `${time}.${fraction.padEnd(3, '0')}Z`
  return scalars.quote(value.text.replace(/(T[\d:]{8})(?:\.(\d+))?$/, inUtc))
}

export const VariantType: RpcType<Variant> = { read, write, fromJson, toJson }

/** The variant for a value, which may be known to be of a data type. */
export function toVariant(value: Value | Date, dataType?: DataType): Variant {
  if (value instanceof Date) return toVariant(value.toJSON(), 'DateTime')
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) return String(value)
  if (typeof value !== 'string' || dataType === undefined) return value
  const { kind } = dataTypes[dataType]
  if (kind === 'guid') return { dataType: 'Guid', text: value }
  if (kind === 'decimal') return { dataType: 'Decimal', text: value }
  if (kind !== 'dateTime') return value
  return { dataType: 'DateTime', text: String(decodeValue({ name: 'date', dataType }, value)) }
}

/** A parameter's value. Throws `unsupported` for an array. */
export function fromVariant(name: string, variant: Variant): Value {
  if (variant === null || typeof variant !== 'object' || variant instanceof Uint8Array)
    return variant
  if ('text' in variant) return variant.text
  const message = `Parameter "${name}" is an array, which Valise does not take. Use a Dynamic Where with In.`
  throw new ValiseError('unsupported', message)
}
