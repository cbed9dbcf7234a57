type Named = { readonly name: string }

/** Data Abstract's names ignore case. An exact match wins; failing that, the only inexact one. */
export function findNamed<T extends Named>(items: readonly T[] = [], name: string): T | undefined {
  const exact = items.find((item) => item.name === name)
  if (exact) return exact
  const folded = name.toLowerCase()
  const alike = items.filter((item) => item.name.toLowerCase() === folded)
  return alike.length === 1 ? alike[0] : undefined
}

/** The name as the items spell it. An unknown one is left for the service to refuse. */
export function spellingIn(items: readonly Named[] | undefined, name: string): string {
  return findNamed(items, name)?.name ?? name
}
