import type { AnyRow, Field, SortKey, Value } from '@valise/protocol'
import { comparatorFor, dataTypes, type Comparator } from '@valise/protocol/internal'
import type { TableCore } from '../table-core.js'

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

export type SortKeys<Row = AnyRow> = SortKey<Row> | readonly SortKey<Row>[]

/** The slots in sorted order. The sort is stable, and reads each value once. */
export function sortSlots(
  core: TableCore,
  slots: ArrayLike<number>,
  keys: SortKeys,
  options: SortOptions,
): number[] {
  const comparisons = [keys].flat().map((key) => {
    const { field, descending = false } = typeof key === 'string' ? { field: key } : key
    const position = core.fields.position(field)
    const values = new Array<Value>(slots.length)
    for (let at = 0; at < slots.length; at++) values[at] = core.postedValue(slots[at]!, position)
    const compare = comparator(core.fields.at(position), options)
    return descending === (options.ascending === false)
      ? (a: number, b: number): number => compare(values[a]!, values[b]!)
      : (a: number, b: number): number => compare(values[b]!, values[a]!)
  })
  const compareRows = comparisons.reduce<(a: number, b: number) => number>(
    (first, next, at) => (at === 0 ? next : (a, b) => first(a, b) || next(a, b)),
    () => 0,
  )
  const order = Array.from({ length: slots.length }, (_, at) => at)
  return order.sort(compareRows).map((at) => slots[at]!)
}

function comparator(field: Field, { comparison = 'plain', locale }: SortOptions): Comparator {
  const plain = comparatorFor(field)
  if (comparison === 'plain' || dataTypes[field.dataType].kind !== 'text') return plain
  const numeric = comparison === 'natural'
  const { compare } = new Intl.Collator(locale, { sensitivity: 'accent', numeric })
  return (a, b) => (typeof a === 'string' && typeof b === 'string' ? compare(a, b) : plain(a, b))
}
