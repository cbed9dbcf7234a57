import type { Value } from '@valise/protocol'

/** Every value but a blob is a primitive. */
export function sameValue(a: Value | undefined, b: Value | undefined): boolean {
  if (!(a instanceof Uint8Array && b instanceof Uint8Array)) return Object.is(a, b)
  return a.length === b.length && a.every((byte, at) => byte === b[at])
}
