import type { AnyRow, Field, SortKey, Value } from '@valise/protocol'
import { comparatorFor, dataTypes, type Comparator } from '@valise/protocol/internal'
import type { TableCore } from '../table-core.js'

/** The direction of a sort, and how it compares text. */
export interface SortOptions {
  /** `false` reverses the direction of every key. */
  readonly ascending?: boolean
  /**
   * How text compares. `plain`, the default, goes by code point. `localized` follows the locale and
   * ignores case. `natural` does too, and also puts "item 9" before "item 10", as Finder does.
   */
  readonly comparison?: 'plain' | 'localized' | 'natural'
  /** By default, the runtime's. */
  readonly locale?: string
}

/** One sort key, or several with the most significant first. */
export type SortKeys<Row = AnyRow> = SortKey<Row> | readonly SortKey<Row>[]

/**
 * The slots in sorted order. Each value is read once, and only distinct values are compared; the
 * rows are then dealt out by rank, last key first, which keeps the sort stable.
 */
export function sortSlots(
  core: TableCore,
  slots: ArrayLike<number>,
  keys: SortKeys,
  options: SortOptions,
): number[] {
  let order: ArrayLike<number> = slots
  for (const key of [keys].flat().reverse()) {
    const { field, descending = false } = typeof key === 'string' ? { field: key } : key
    const position = core.fields.position(field)
    const compare = comparator(core.fields.at(position), options)
    const isAscending = descending === (options.ascending === false)
    const values = new Array<Value>(order.length)
    for (let at = 0; at < order.length; at++) values[at] = core.postedValue(order[at]!, position)
    order = dealByRank(order, ranksOf(values, isAscending ? compare : (a, b) => compare(b, a)))
  }
  return Array.from(order)
}

/** For each value, a number from 0 that orders it, and is the same for values that compare equal. */
function ranksOf(values: readonly Value[], compare: Comparator): Int32Array {
  const ids = new Map<Value, number>()
  const ranks = new Int32Array(values.length)
  for (let at = 0; at < values.length; at++) {
    let id = ids.get(values[at]!)
    if (id === undefined) ids.set(values[at]!, (id = ids.size))
    ranks[at] = id
  }
  const distinct = [...ids.keys()]
  const compareIds = (a: number, b: number): number => compare(distinct[a]!, distinct[b]!)
  const sorted = [...ids.values()].sort(compareIds)
  const rankOfId = new Int32Array(sorted.length)
  for (let at = 1; at < sorted.length; at++) {
    const [previous, id] = [sorted[at - 1]!, sorted[at]!]
    rankOfId[id] = compareIds(previous, id) === 0 ? rankOfId[previous]! : at
  }
  return ranks.map((id) => rankOfId[id]!)
}

/** A counting sort. */
function dealByRank(slots: ArrayLike<number>, ranks: Int32Array): number[] {
  const starts = new Int32Array(slots.length + 1)
  for (let at = 0; at < ranks.length; at++) starts[ranks[at]! + 1]!++
  for (let rank = 1; rank < starts.length; rank++) starts[rank]! += starts[rank - 1]!
  const dealt = new Array<number>(slots.length)
  for (let at = 0; at < ranks.length; at++) dealt[starts[ranks[at]!]!++] = slots[at]!
  return dealt
}

function comparator(field: Field, { comparison = 'plain', locale }: SortOptions): Comparator {
  const plain = comparatorFor(field)
  if (comparison === 'plain' || dataTypes[field.dataType].kind !== 'text') return plain
  const numeric = comparison === 'natural'
  const { compare } = new Intl.Collator(locale, { sensitivity: 'accent', numeric })
  return (a, b) => (typeof a === 'string' && typeof b === 'string' ? compare(a, b) : plain(a, b))
}
