const POINT = 46
const CANONICAL = /^(?:0|[1-9]\d*)(?:\.\d+)?$|^-(?:[1-9]\d*(?:\.\d+)?|0\.0*[1-9]\d*)$/
const WRITTEN = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,6}))?$/
/** PostgreSQL's limits for the digits before and after the point. */
const MOST_WHOLE_DIGITS = 131_072
const MOST_PLACES = 16_383

/** Where each value that is no number sorts, as in PostgreSQL. Numbers rank 0. */
const SPECIAL_RANK = new Map([
  ['-Infinity', -1],
  ['Infinity', 1],
  ['NaN', 2],
])

export function isSpecialDecimal(decimal: string): boolean {
  return SPECIAL_RANK.has(decimal)
}

/**
 * The canonical form of a decimal, or `undefined` if the text is not one: no exponent, no leading
 * zeros, no negative zero. Trailing zeros stay, since PostgreSQL keeps them.
 */
export function parseDecimal(text: string): string | undefined {
  if (text.length <= MOST_PLACES && CANONICAL.test(text)) return text
  if (isSpecialDecimal(text)) return text
  const [, sign, whole = '', fraction = '', exponent = '0'] = WRITTEN.exec(text) ?? []
  const digits = whole + fraction
  const point = whole.length + Number(exponent)
  if (digits === '' || point > MOST_WHOLE_DIGITS || digits.length - point > MOST_PLACES) {
    return undefined
  }
  const before = point <= 0 ? '' : digits.slice(0, point).padEnd(point, '0')
  const after = point <= 0 ? '0'.repeat(-point) + digits : digits.slice(point)
  const magnitude = (before.replace(/^0+/, '') || '0') + (after === '' ? '' : `.${after}`)
  return sign === '-' && /[1-9]/.test(digits) ? `-${magnitude}` : magnitude
}

/** The number of digits after the point. */
export function decimalPlaces(decimal: string): number {
  // From the end, where the point nearly always is.
  for (let at = decimal.length - 1; at > 0; at--) {
    if (decimal.charCodeAt(at) === POINT) return decimal.length - at - 1
  }
  return 0
}

/** Adds or drops trailing zeros to come as near `places` as the same number allows. */
export function withPlaces(decimal: string, places: number): string {
  const present = decimalPlaces(decimal)
  if (present === places || isSpecialDecimal(decimal)) return decimal
  if (present < places) return decimal + (present === 0 ? '.' : '') + '0'.repeat(places - present)
  let end = decimal.length
  for (let spare = present - places; spare > 0 && decimal[end - 1] === '0'; spare--) end--
  return decimal.slice(0, decimal[end - 1] === '.' ? end - 1 : end)
}

/** Orders two canonical decimals by their exact values. */
export function compareDecimals(a: string, b: string): number {
  if (a === b) return 0
  // Rounding to a double never reverses an order, so only a tie needs the exact digits.
  const rough = Number(a) - Number(b)
  if (rough < 0 || rough > 0) return rough
  const rank = (SPECIAL_RANK.get(a) ?? 0) - (SPECIAL_RANK.get(b) ?? 0)
  if (rank !== 0) return rank
  const places = Math.max(decimalPlaces(a), decimalPlaces(b))
  const scaled = (decimal: string): bigint => BigInt(withPlaces(decimal, places).replace('.', ''))
  return Math.sign(Number(scaled(a) - scaled(b)))
}
