import { decimalPlaces, isSpecialDecimal, withPlaces } from '@valise/protocol/internal'
import type { ByteWriter } from '../bytes/byte-writer.js'

// Currency is an i64 of ten-thousandths. Decimal is 96 unsigned bits, two zero bytes, the number of
// places and a sign. Most values fit a double's integers, which are much faster than bigints.

const CURRENCY_PLACES = 4
/** The most that .NET's decimal has. */
const MOST_PLACES = 28
const WORD = 2 ** 32
/** The high word of any integer below 2^53 is less than this. */
const SAFE_HIGH = 2 ** 21
const POWERS = [1, 10, 100, 1000, 10_000]
const MINUS = 45
const DOT = 46
const ZERO = 48

export function readCurrency(view: DataView, at: number, scale: number): string {
  const high = view.getInt32(at + 4, true)
  if (Math.abs(high) >= SAFE_HIGH) {
    const units = view.getBigInt64(at, true)
    return withPlaces(spell(high < 0, high < 0 ? -units : units, CURRENCY_PLACES), scale)
  }
  const units = Math.abs(high * WORD + view.getUint32(at, true))
  const atScale = units / (POWERS[CURRENCY_PLACES - scale] ?? NaN)
  if (Number.isInteger(atScale) && units < 2 ** 40) return spell(high < 0, atScale, scale)
  return withPlaces(spell(high < 0, units, CURRENCY_PLACES), scale)
}

export function readDecimal(view: DataView, at: number, scale: number | undefined): string {
  const middle = view.getUint32(at + 4, true)
  const high = view.getUint32(at + 8, true)
  const units =
    high === 0 && middle < SAFE_HIGH
      ? middle * WORD + view.getUint32(at, true)
      : (BigInt(high) << 64n) | view.getBigUint64(at, true)
  const places = view.getUint8(at + 14)
  const text = spell(view.getInt8(at + 15) < 0 && units > 0, units, places)
  return scale === undefined || scale === places ? text : withPlaces(text, scale)
}

function spell(negative: boolean, units: number | bigint, places: number): string {
  const digits = String(units).padStart(places + 1, '0')
  const text = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`
  return negative ? `-${text}` : text
}

/** Returns `false`, and writes nothing, if the value does not fit. */
export function writeCurrency(output: ByteWriter, decimal: string): boolean {
  const units = digitsOf(decimal) * (POWERS[CURRENCY_PLACES - decimalPlaces(decimal)] ?? NaN)
  if (Number.isSafeInteger(units)) {
    writeSafeInteger(output, decimal.charCodeAt(0) === MINUS ? -units : units)
    return true
  }
  const scaled = withPlaces(decimal, CURRENCY_PLACES)
  if (decimalPlaces(scaled) !== CURRENCY_PLACES) return false
  const exact = BigInt(scaled.replace('.', ''))
  if (BigInt.asIntN(64, exact) !== exact) return false
  output.i64(exact)
  return true
}

/** Returns `false`, and writes nothing, if the value does not fit. */
export function writeDecimal(output: ByteWriter, decimal: string): boolean {
  const places = decimalPlaces(decimal)
  const units = digitsOf(decimal)
  if (places > MOST_PLACES) return false
  const flags = (places << 16) | (decimal.charCodeAt(0) === MINUS ? 1 << 31 : 0)
  if (Number.isSafeInteger(units)) {
    const at = output.claim(16)
    const { view } = output
    view.setInt32(at, units | 0, true)
    view.setInt32(at + 4, Math.floor(units / WORD), true)
    view.setInt32(at + 8, 0, true)
    view.setInt32(at + 12, flags, true)
    return true
  }
  if (isSpecialDecimal(decimal)) return false
  const exact = BigInt(decimal.replace(/[-.]/g, ''))
  if (exact >> 96n > 0n) return false
  output.i64(exact)
  output.i32(Number(exact >> 64n))
  output.i32(flags)
  return true
}

/** All the digits as one number, which is exact if it is a safe integer. NaN for a special value. */
function digitsOf(decimal: string): number {
  let units = 0
  for (let at = 0; at < decimal.length; at++) {
    const code = decimal.charCodeAt(at)
    if (code > ZERO + 9) return NaN
    if (code > DOT) units = units * 10 + (code - ZERO)
  }
  return units
}

function writeSafeInteger(output: ByteWriter, value: number): void {
  output.i32(value | 0)
  output.i32(Math.floor(value / WORD))
}
