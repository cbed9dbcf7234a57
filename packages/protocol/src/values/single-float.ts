const LEAST_NORMAL = 2 ** -126

/**
 * The shortest decimal that names the 32-bit float nearest to `value`, which is how PostgreSQL
 * prints a `real`: 32.38, not 32.380001068115234.
 */
export function shortestSingle(value: number): number {
  const single = Math.fround(value)
  if (single === 0 || !Number.isFinite(single)) return single
  for (let digits = Math.abs(single) < LEAST_NORMAL ? 1 : 6; digits < 9; digits++) {
    const candidate = Number(single.toPrecision(digits))
    if (Math.fround(candidate) === single) return candidate
  }
  return Number(single.toPrecision(9))
}
