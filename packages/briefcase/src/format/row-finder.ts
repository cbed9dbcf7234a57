import type { ChangeValues, Dataset, Value } from '@valise/protocol'
import { compositeKey, sameValue, type ValueKey } from '@valise/protocol/internal'

export interface Candidates {
  /** Falling, so that the first row is popped first. */
  readonly slots: number[]
  /** Whether it matters which one is picked. Identical rows can stand in for each other. */
  differ?: boolean
}

/** Finds rows by their values at some positions, with one index for each set of positions. */
export function rowFinder(
  base: Dataset,
): (values: ChangeValues, positions: number[]) => Candidates {
  const indexes = new Map<string, Map<ValueKey, Candidates>>()
  return (values, positions) => {
    const index = indexes.get(positions.join()) ?? buildIndex(base, positions)
    indexes.set(positions.join(), index)
    const found = index.get(keyAt(base, positions, (at) => values[at])) ?? { slots: [] }
    found.differ ??= found.slots.some((slot) =>
      base.row(slot).some((value, at) => !sameValue(value, base.get(found.slots[0]!, at))),
    )
    return found
  }
}

/** A `Map` key for a row's values at some positions. */
export function keyAt(
  { fields }: Dataset,
  positions: readonly number[],
  valueAt: (position: number) => Value | undefined,
): ValueKey {
  const values = positions.map((at) => valueAt(at) ?? null)
  return compositeKey(
    positions.map((at) => fields[at]!),
    values,
  )
}

function buildIndex(base: Dataset, positions: readonly number[]): Map<ValueKey, Candidates> {
  const index = new Map<ValueKey, Candidates>()
  for (let slot = base.rowCount - 1; slot >= 0; slot--) {
    const key = keyAt(base, positions, (at) => base.get(slot, at))
    if (!index.get(key)?.slots.push(slot)) index.set(key, { slots: [slot] })
  }
  return index
}
