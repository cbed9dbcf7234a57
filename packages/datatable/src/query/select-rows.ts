import type { AnyRow, TableQuery, Value, Where } from '@valise/protocol'
import { valueKey, wherePredicate, type ValueKey } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import { noteRead, observe } from '../fields/read-scope.js'
import { copyOf } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { sortSlots, type SortKeys, type SortOptions } from './sort-rows.js'

/** A where-expression, or a function that is truthy for the rows wanted. */
export type Predicate<Row extends object = AnyRow> =
  Where<Row> | ((row: DataTableRow<Row>) => unknown)

/** The order of a filter's result, and the values of its parameters. */
export interface FilterOptions<Row = AnyRow> extends SortOptions {
  readonly sortedBy?: SortKeys<Row>
  /** Values for the parameters of a where-expression. */
  readonly parameters?: TableQuery['parameters']
}

/** Which groups a partition has, and the order within each. */
export interface PartitionOptions<Row = AnyRow> extends SortOptions {
  /** Gives the rows with NULL a group of their own. By default they are left out. */
  readonly includeNull?: boolean
  /** The order within each group. */
  readonly sortedBy?: SortKeys<Row>
}

/** The slots of the rows that the predicate selects, or of all of them, in the order asked. */
export function selectSlots(
  core: TableCore,
  predicate: Predicate | undefined,
  options: FilterOptions,
): number[] {
  return observe(() => {
    noteRead(core)
    const all = core.store.visibleSlots()
    const slots = predicate ? all.filter(slotTest(core, predicate, options)) : all
    const { sortedBy } = options
    return sortedBy === undefined ? Array.from(slots) : sortSlots(core, slots, sortedBy, options)
  }).result
}

function slotTest(
  core: TableCore,
  predicate: Predicate,
  { parameters }: FilterOptions,
): (slot: number) => unknown {
  if (typeof predicate === 'function') return (slot) => predicate(core.rowAt(slot))
  const test = wherePredicate(predicate, { table: core.name, fields: core.fields.all, parameters })
  let current = 0
  const get = (position: number): Value => core.postedValue(current, position)
  return (slot) => {
    current = slot
    return test(get)
  }
}

/** Groups come in the order of their first rows. Equal values, like 1.5 and 1.50, share one. */
export function partitionRows(
  core: TableCore,
  name: string,
  options: PartitionOptions,
): Map<Value, DataTableRow[]> {
  const position = core.fields.position(name)
  const field = core.fields.at(position)
  const groups = new Map<ValueKey, [Value, DataTableRow[]]>()
  for (const slot of selectSlots(core, undefined, options)) {
    const value = core.postedValue(slot, position)
    if (value === null && !options.includeNull) continue
    const key = valueKey(field, value)
    if (!groups.has(key)) groups.set(key, [copyOf(value), []])
    groups.get(key)![1].push(core.rowAt(slot))
  }
  return new Map(groups.values())
}
