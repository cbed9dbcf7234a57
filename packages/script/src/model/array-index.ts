const MAX_ARRAY_LENGTH = 2 ** 32 - 1

/** The array index that a property name spells, or -1. */
export function arrayIndex(name: string): number {
  const first = name.charCodeAt(0)
  if (!(first >= 48 && first <= 57) || name.length > 10) return -1
  const index = Number(name) >>> 0
  return index < MAX_ARRAY_LENGTH && String(index) === name ? index : -1
}

/** Puts names in ECMAScript's order: indexes ascending, then the rest as they came. */
export function inPropertyOrder(names: Iterable<string>): string[] {
  const indexes: number[] = []
  const others: string[] = []
  for (const name of names) {
    const index = arrayIndex(name)
    if (index < 0) others.push(name)
    else indexes.push(index)
  }
  if (indexes.length === 0) return others
  return Array.from(Uint32Array.from(indexes).sort(), String).concat(others)
}
