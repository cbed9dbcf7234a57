import { decimalPlaces, parseDecimal } from '@valise/protocol/internal'

/** A double holds this many digits for certain. Any further ones are the noise of arithmetic. */
const SURE_DIGITS = 15

/** A finite number as a decimal, rounded to the scale if there is one. */
export function decimalOfNumber(value: number, scale: number | undefined): string {
  const exact = parseDecimal(String(value))!
  if (decimalPlaces(exact) <= (scale ?? 0)) return exact
  const sure = parseDecimal(String(Number(value.toPrecision(SURE_DIGITS))))!
  if (scale === undefined) return sure
  // 1.15 * 1.5 falls just short of 1.725, and has to round as that does.
  const sureReachesScale = Math.abs(value) < 10 ** (SURE_DIGITS - scale - 1)
  return roundDecimal(sureReachesScale ? sure : exact, scale)
}

/** Rounds a canonical, finite decimal as PostgreSQL does, with halves away from zero. */
export function roundDecimal(decimal: string, scale: number): string {
  const dropped = decimalPlaces(decimal) - scale
  if (dropped <= 0) return decimal
  const unit = 10n ** BigInt(dropped)
  const units = (BigInt(decimal.replace(/[-.]/g, '')) + unit / 2n) / unit
  return parseDecimal(`${decimal.startsWith('-') ? '-' : ''}${units}e${-scale}`)!
}
