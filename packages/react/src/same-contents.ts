/** Beyond this, results count as different, which costs a render and ends a cycle. */
const MAX_DEPTH = 500

/**
 * Whether two results hold the same things. Arrays, bytes, dates and plain objects are compared by
 * their contents, and everything else, rows included, by identity.
 */
export function sameContents(a: unknown, b: unknown, depth = 0): boolean {
  if (Object.is(a, b)) return true
  if (depth > MAX_DEPTH) return false
  if (Array.isArray(a) && Array.isArray(b)) return sameItems(a, b, depth)
  if (a instanceof Uint8Array && b instanceof Uint8Array) return sameItems(a, b, depth)
  if (a instanceof Date && b instanceof Date) return Object.is(a.getTime(), b.getTime())
  return isPlain(a) && isPlain(b) && sameItems(Object.entries(a), Object.entries(b), depth)
}

function sameItems(a: ArrayLike<unknown>, b: ArrayLike<unknown>, depth: number): boolean {
  if (a.length !== b.length) return false
  for (let at = 0; at < a.length; at++) if (!sameContents(a[at], b[at], depth + 1)) return false
  return true
}

function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}
