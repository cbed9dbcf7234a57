import type { DataType, Field, Value } from '@valise/protocol'
import {
  dataTypes,
  dateTimeForm,
  decodeValue,
  scaleOf,
  shortestSingle,
} from '@valise/protocol/internal'
import type { ByteWriter } from '../bytes/byte-writer.js'
import { dayNumberToText, isDayNumber, textToDayNumber } from './day-number.js'
import type { NarrowText } from './narrow-text.js'
import { readCurrency, readDecimal, writeCurrency, writeDecimal } from './scaled-integer.js'
import { readWideText, writeWideText } from './wide-text.js'

/** How a field's values are laid out. NULL is the business of a row's mask. */
export interface ValueCodec<T = NonNullable<Value>> {
  /** The bytes that a value takes, or `COUNTED`. */
  readonly size: number
  /** Set if `read` can throw or depends on a setting, so values may not stay packed. */
  readonly eager?: true
  /** Whether the bytes are a value, where not all are. `read` may assume so. */
  accepts?(view: DataView, at: number): boolean
  read(view: DataView, at: number): Value
  /** Takes a canonical value. Returns `false`, and writes nothing, if it cannot be held exactly. */
  write(output: ByteWriter, value: T): boolean | void
}

/** The size of values that start with an `i32` count of the bytes that follow. */
export const COUNTED = -1

/** The type that carries a field's values as text when its own cannot hold them. */
export function wideTypeOf({ dataType }: Field): DataType {
  return dataType === 'Memo' ? 'WideMemo' : 'WideString'
}

/** The codec for a field whose values travel as `wireType`. */
export function codecFor(field: Field, wireType: DataType, narrow: NarrowText): ValueCodec {
  if (wireType === field.dataType) return nativeCodec(field, narrow)
  const wire = nativeCodec({ name: field.name, dataType: wireType }, narrow)
  return { ...wire, eager: true, read: (view, at) => decodeValue(field, wire.read(view, at)) }
}

function nativeCodec(field: Field, narrow: NarrowText): ValueCodec {
  const { dataType } = field
  switch (dataType) {
    case 'String':
    case 'Memo':
    case 'FixedChar':
      return narrowText(narrow)
    case 'DateTime':
      return dateTime(field)
    case 'Currency':
    case 'Decimal':
      return decimal(field)
    default:
      return byType[dataType] ?? byKind[dataTypes[dataType].kind]!
  }
}

function narrowText(narrow: NarrowText): ValueCodec<string> {
  return {
    size: COUNTED,
    eager: true,
    read: (view, at) => narrow.decode(countedBytes(view, at)),
    write(output, text) {
      const bytes = narrow.encode(text)
      return bytes !== undefined && output.str(bytes)
    },
  }
}

function dateTime(field: Field): ValueCodec<string> {
  const form = dateTimeForm(field)
  return {
    size: 8,
    accepts(view, at) {
      const dayNumber = view.getFloat64(at, true)
      return isDayNumber(dayNumber) && (form !== 'date' || Number.isInteger(dayNumber))
    },
    read: (view, at) => dayNumberToText(view.getFloat64(at, true), form),
    write(output, text) {
      const dayNumber = textToDayNumber(text)
      return !Number.isNaN(dayNumber) && output.f64(dayNumber)
    },
  }
}

function decimal(field: Field): ValueCodec<string> {
  const stated = scaleOf(field)
  const scale = stated === undefined ? undefined : Math.max(stated, 0)
  return field.dataType === 'Currency'
    ? { size: 8, read: (view, at) => readCurrency(view, at, scale!), write: writeCurrency }
    : { size: 16, read: (view, at) => readDecimal(view, at, scale), write: writeDecimal }
}

function countedBytes(view: DataView, at: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + at + 4, view.getInt32(at, true))
}

const GUID_LENGTH = 36
const guidUnits = new Array<number>(GUID_LENGTH).fill(0)

const guid: ValueCodec<string> = {
  size: GUID_LENGTH,
  accepts(view, at) {
    for (let index = 0; index < GUID_LENGTH; index++) {
      const code = view.getUint8(at + index)
      const isDash = index === 8 || index === 13 || index === 18 || index === 23
      const isHex = (code >= 48 && code <= 57) || ((code | 32) >= 97 && (code | 32) <= 102)
      if (isDash ? code !== 45 : !isHex) return false
    }
    return true
  },
  read(view, at) {
    // This bit makes a letter lower case, and digits and dashes have it already.
    for (let index = 0; index < GUID_LENGTH; index++) {
      guidUnits[index] = view.getUint8(at + index) | 32
    }
    return String.fromCharCode.apply(null, guidUnits)
  },
  write: (output, text) => output.ascii(text.toUpperCase()),
}

const u8 = (output: ByteWriter, value: number): void => output.u8(value)
const i32 = (output: ByteWriter, value: number): void => output.i32(value)
const i64 = (output: ByteWriter, value: bigint): void => output.i64(value)

function i16(output: ByteWriter, value: number): void {
  output.u8(value)
  output.u8(value >> 8)
}

function f32(output: ByteWriter, value: number): void {
  const at = output.claim(4)
  output.view.setFloat32(at, value, true)
}

const byKind: Partial<Record<string, ValueCodec>> = {
  integer: { size: 4, read: (view, at) => view.getInt32(at, true), write: i32 },
  bigint: { size: 8, read: (view, at) => view.getBigInt64(at, true), write: i64 },
  float: {
    size: 8,
    read: (view, at) => view.getFloat64(at, true),
    write: (output, value: number) => output.f64(value),
  },
  boolean: {
    size: 1,
    read: (view, at) => view.getUint8(at) !== 0,
    write: (output, value) => output.u8(value ? 1 : 0),
  },
  text: {
    size: COUNTED,
    accepts: (view, at) => (view.getUint8(at) & 1) === 0,
    read: readWideText,
    write: writeWideText,
  },
  bytes: {
    size: COUNTED,
    read: (view, at) => countedBytes(view, at).slice(),
    write: (output, bytes: Uint8Array) => output.str(bytes),
  },
  guid,
}

/** The types that differ from the rest of their kind. */
const byType: Partial<Record<DataType, ValueCodec>> = {
  Byte: { size: 1, read: (view, at) => view.getUint8(at), write: u8 },
  ShortInt: { size: 1, read: (view, at) => view.getInt8(at), write: u8 },
  Word: { size: 2, read: (view, at) => view.getUint16(at, true), write: i16 },
  SmallInt: { size: 2, read: (view, at) => view.getInt16(at, true), write: i16 },
  Cardinal: { size: 4, read: (view, at) => view.getUint32(at, true), write: i32 },
  LargeUInt: { size: 8, read: (view, at) => view.getBigUint64(at, true), write: i64 },
  SingleFloat: {
    size: 4,
    read: (view, at) => shortestSingle(view.getFloat32(at, true)),
    write: f32,
  },
}
