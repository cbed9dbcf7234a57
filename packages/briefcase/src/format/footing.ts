import type { TableSnapshot } from '@valise/datatable/internal'
import type { ChangeValues, Dataset } from '@valise/protocol'
import { gatherRows, sameValue } from '@valise/protocol/internal'

/**
 * Ties the base that a table has in memory to the rows that are in storage. For as long as the
 * table keeps that base, any snapshot of it can be saved as a small overlay on those rows.
 */
export interface Footing {
  readonly base: Dataset
  /** `base` with `folded` applied to it. */
  readonly stored: Dataset
  /** By rising slot, where the two differ: the stored row, or `null` if there is none. */
  readonly folded: ReadonlyMap<number, ChangeValues | null>
}

/** Stores a base as it is. */
export function plainFooting(base: Dataset): Footing {
  return { base, stored: base, folded: new Map() }
}

/** Stores the rows as the server last showed them, which is what Data Abstract's layout holds. */
export function foldOriginals({ base, rows }: TableSnapshot): Footing {
  const folded = new Map<number, ChangeValues | null>()
  for (const { slot, original } of rows) {
    const inBase = slot < base.rowCount ? base.row(slot) : null
    if (!isStoredAs(original, inBase)) folded.set(slot, original)
  }
  if (folded.size === 0) return plainFooting(base)

  const picks = new Int32Array(base.rowCount + folded.size)
  const extras: ChangeValues[] = []
  let [count, next] = [0, 0]
  const keepUpTo = (slot: number): void => {
    while (next < Math.min(slot, base.rowCount)) picks[count++] = next++
  }
  for (const [slot, original] of folded) {
    keepUpTo(slot)
    next = slot + 1
    if (original) picks[count++] = ~(extras.push(original) - 1)
  }
  keepUpTo(base.rowCount)
  return { base, stored: gatherRows(base, picks.subarray(0, count), extras), folded }
}

/**
 * Opens a blank row before each of the stored rows at `gaps`, which rise and may repeat. Slots past
 * the base come after all of its rows, so a new row that sits among them needs one in the base.
 */
export function openGaps(stored: Dataset, gaps: readonly number[]): Footing {
  if (gaps.length === 0) return plainFooting(stored)
  const folded = new Map(gaps.map((row, earlier) => [row + earlier, null]))
  const picks = new Int32Array(stored.rowCount + gaps.length)
  for (let slot = 0, row = 0; slot < picks.length; slot++) {
    picks[slot] = folded.has(slot) ? ~0 : row++
  }
  return { base: gatherRows(stored, picks, [[]]), stored, folded }
}

/** Storage holds NULL for a field that was never set, so a row with one is never as stored. */
export function isStoredAs(values: ChangeValues | null, stored: ChangeValues | null): boolean {
  if (!values || !stored) return values === stored
  for (let at = 0; at < values.length; at++) {
    if (!sameValue(values[at], stored[at] ?? null)) return false
  }
  return true
}
