const LEAST_NORMAL = 2 ** -126

/**
 * The shortest decimal that names the 32-bit float nearest to `value`, which is how PostgreSQL
 * prints a `real`: 32.38, not 32.380001068115234. Like PostgreSQL, it takes the nearer of two that
 * are as short, or else the even one, and never one that lies half way to the next float.
 */
export function shortestSingle(value: number): number {
  const single = Math.fround(value)
  if (single === 0 || !Number.isFinite(single)) return single
  if (single < 0) return -shortestSingle(-single)
  for (let digits = single < LEAST_NORMAL ? 1 : 6; ; digits++) {
    const text = single.toExponential(digits - 1)
    const nearest = Number(text)
    if (names(nearest, single)) {
      // JavaScript rounds a tie up. With fewer digits, two decimals never name the same float.
      const below = digits > 6 && roundedUpToOdd(single, text, digits) && stepped(text, -1)
      return below && names(below, single) ? below : nearest
    }
    // Floats are twice as far apart above a power of two, so a farther decimal there may still do.
    const above = Number.isInteger(Math.log2(single)) && stepped(text, 1)
    if (above && names(above, single)) return above
  }
}

/** Whether a number lies exactly half way between two neighbouring 32-bit floats. */
export function isBetweenSingles(value: number): boolean {
  const mirrored = 2 * value - Math.fround(value)
  return mirrored !== value && Math.fround(mirrored) === mirrored
}

function names(decimal: number, single: number): boolean {
  return Math.fround(decimal) === single && !isBetweenSingles(decimal)
}

function roundedUpToOdd(single: number, text: string, digits: number): boolean {
  if (Number(text[digits]) % 2 === 0) return false
  const longer = single.toExponential(digits)
  return longer[digits + 1] === '5' && Number(longer) === single
}

/** The decimal that differs from `d.ddde±x` by one in the last digit. */
function stepped(text: string, by: 1 | -1): number {
  const [digits = '', exponent] = text.replace('.', '').split('e')
  return Number(`${Number(digits) + by}e${Number(exponent) - digits.length + 1}`)
}
