import { ValiseError, type DataType, type Value } from '@valise/protocol'
import { decodeValue, describeValue, fromBase64, toBase64 } from '@valise/protocol/internal'
import { codecFor, NarrowText } from '@valise/streamer-bin2/internal'
import { misplaced, type RpcType } from './rpc-type.js'

const narrow = /* @__PURE__ */ new NarrowText()
/** Where each byte of a GUID's text stands on the wire: its first three groups are little-endian. */
const GUID_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15]

/** A JSON string in ASCII, as Data Abstract's JavaScript client writes and expects them. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[^\0-\x7E]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

export function numberJson(value: number | bigint | string): string {
  return Number.isFinite(Number(value)) ? String(value) : quote(String(value))
}

/** A type that a BinMessage lays out as Bin2 does. `T` is the data type's canonical value. */
export function asInBin2<T extends NonNullable<Value>>(
  dataType: DataType,
  toJson: (value: T) => string,
): RpcType<T> {
  const field = { name: dataType, dataType }
  const codec = codecFor(field, dataType, narrow)
  return {
    read(input) {
      const at = input.skip(codec.size)
      if (codec.accepts?.(input.view, at) === false) throw input.damaged(`no ${dataType}`, at)
      return codec.read(input.view, at) as T
    },
    write(output, value) {
      if (codec.write(output, decodeValue(field, value)!) !== false) return
      const message = `A BinMessage cannot hold ${describeValue(value)} as a ${dataType}.`
      throw new ValiseError('invalid-value', message)
    },
    fromJson(json, place) {
      if (json === null || json === undefined) throw misplaced(json, place, `a ${dataType}`)
      return decodeValue({ name: place, dataType }, json) as T
    },
    toJson,
  }
}

export const Integer: RpcType<number> = asInBin2<number>('Integer', numberJson)
export const Int64: RpcType<bigint> = asInBin2<bigint>('LargeInt', numberJson)
export const Double: RpcType<number> = asInBin2<number>('Float', numberJson)
export const Currency: RpcType<string> = asInBin2<string>('Currency', (value) =>
  numberJson(value.replace(/\.?0+$/, '')),
)
export const Decimal: RpcType<string> = asInBin2<string>('Decimal', numberJson)
export const DateTime: RpcType<string> = asInBin2('DateTime', quote)

export const Flag: RpcType<boolean> = {
  ...asInBin2<boolean>('Boolean', String),
  read: (input) => input.i32() !== 0,
  write: (output, value) => output.i32(Number(value)),
}

export const Guid: RpcType<string> = {
  ...asInBin2<string>('Guid', (guid) => quote(`{${guid.toUpperCase()}}`)),
  read(input) {
    const at = input.skip(16)
    const pairs = GUID_ORDER.map((offset) =>
      input.bytes[at + offset]!.toString(16).padStart(2, '0'),
    )
    return pairs.join('').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
  },
  write(output, guid) {
    const digits = guid.replaceAll('-', '')
    for (const offset of GUID_ORDER)
      output.u8(parseInt(digits.slice(offset * 2, offset * 2 + 2), 16))
  },
}

/** It also stands for Xml, and for AnsiString, whose code page nothing names. */
export const Utf8String: RpcType<string> = {
  read: (input) => input.text(),
  write(output, text) {
    if (!/\p{Surrogate}/u.test(text)) return output.text(text)
    const message = 'A BinMessage cannot hold text that has half of a pair of surrogates.'
    throw new ValiseError('invalid-value', message)
  },
  fromJson(json, place) {
    if (json === null || json === undefined) return ''
    if (typeof json === 'string') return json
    throw misplaced(json, place, 'a string')
  },
  toJson: quote,
}

export const WideString: RpcType<string> = {
  ...Utf8String,
  read(input) {
    const at = input.skip(input.count(2) * 2)
    const units = input.bytes.subarray(at, input.position)
    return new TextDecoder('utf-16le', { ignoreBOM: true }).decode(units)
  },
  write(output, text) {
    output.i32(text.length)
    const at = output.claim(text.length * 2)
    for (let unit = 0; unit < text.length; unit++) {
      output.view.setUint16(at + unit * 2, text.charCodeAt(unit), true)
    }
  },
}

export const Binary: RpcType<Uint8Array | null> = {
  read: (input) => (input.u8() === 0 ? null : input.str()),
  write(output, bytes) {
    output.u8(bytes ? 1 : 0)
    if (bytes) output.str(bytes)
  },
  fromJson(json, place) {
    if (json === null || json === undefined) return null
    const bytes = typeof json === 'string' ? fromBase64(json) : undefined
    if (bytes) return bytes
    throw misplaced(json, place, 'Base64')
  },
  toJson: (bytes) => (bytes ? `"${toBase64(bytes)}"` : 'null'),
}
