import { decimalPlaces, isSpecialDecimal, parseDecimal, withPlaces } from '../values/decimal.js'
import { QUOTIENT_PLACES } from './where-plan.js'

export type DecimalOperator = '+' | '-' | '*' | '/' | 'div' | '%'

/** Exact arithmetic on canonical decimals, as on `numeric`, but dividing by zero gives NULL. */
export function computeDecimal(op: DecimalOperator, a: string, b: string): string | null {
  if (op !== '+' && op !== '-' && op !== '*' && signOf(b) === 0) return null
  if (isSpecialDecimal(a) || isSpecialDecimal(b)) return computeSpecial(op, a, b)
  const places = Math.max(decimalPlaces(a), decimalPlaces(b))
  const [x, y] = [scaled(a, places), scaled(b, places)]
  switch (op) {
    case '+':
      return unscaled(x + y, places)
    case '-':
      return unscaled(x - y, places)
    case '*':
      return unscaled(x * y, 2 * places)
    case '/':
      return unscaled((x * 10n ** BigInt(QUOTIENT_PLACES)) / y, QUOTIENT_PLACES)
    case 'div':
      return String(x / y)
    case '%':
      return unscaled(x % y, places)
  }
}

/** Beside NaN or an infinity only a number's sign counts, and the rules are those of floats. */
function computeSpecial(op: DecimalOperator, a: string, b: string): string {
  const [x, y] = [signOf(a), signOf(b)]
  if (op === '%') return Number.isNaN(x % y) ? 'NaN' : a
  return String(op === '+' ? x + y : op === '-' ? x - y : op === '*' ? x * y : x / y)
}

function signOf(decimal: string): number {
  if (isSpecialDecimal(decimal)) return Number(decimal)
  return decimal.startsWith('-') ? -1 : Number(/[1-9]/.test(decimal))
}

function scaled(decimal: string, places: number): bigint {
  return BigInt(withPlaces(decimal, places).replace('.', ''))
}

function unscaled(digits: bigint, places: number): string {
  const text = String(digits < 0n ? -digits : digits).padStart(places + 1, '0')
  const point = text.length - places
  return withPlaces(`${digits < 0n ? '-' : ''}${text.slice(0, point)}.${text.slice(point)}0`, 0)
}

/**
 * The decimal that PostgreSQL prints for a double. It is JavaScript's, unless that lies exactly half
 * way to the next double, as 1e23 does, which only a whole number beyond 2^53 can.
 */
export function decimalOfDouble(double: number): string {
  let decimal = parseDecimal(String(double))!
  if (!Number.isFinite(double) || Math.abs(double) <= 2 ** 53) return decimal
  const inside = (whole: bigint): boolean =>
    whole === BigInt(double) ||
    (Number(`${whole}.1`) === double && Number(`${whole - (whole < 0n ? -1n : 1n)}.9`) === double)
  for (let digits = 1; !inside(BigInt(decimal)); digits++) {
    decimal = parseDecimal(double.toPrecision(digits))!
  }
  return decimal
}
