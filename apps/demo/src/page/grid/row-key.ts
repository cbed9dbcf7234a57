const keys = new WeakMap<object, number>()
let count = 0

/** A React key for a row. Its primary key will not do, since a temporary one changes. */
export function rowKey(row: object): number {
  if (!keys.has(row)) keys.set(row, ++count)
  return keys.get(row)!
}
