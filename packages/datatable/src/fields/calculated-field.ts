import { ValiseError, type AnyRow, type DataType, type Value } from '@valise/protocol'
import { coerceValue } from '@valise/protocol/internal'
import type { DataTableRow } from '../data-table-row.js'
import type { TableCore } from '../table-core.js'
import type { DerivedField, TableField } from './field-set.js'
import { isCurrent, noteReads, observe, type Reads } from './read-scope.js'

/** A field whose value is worked out from its row whenever it is read. */
export interface CalculatedFieldOptions<Row extends object, Name extends string, T> {
  readonly name: Name
  readonly dataType: DataType
  /** May read the row, its table and other tables. Returns anything that a setter would take. */
  readonly calculate: (row: DataTableRow<Row>) => T
  /**
   * Keeps each result until the row, or any table that the calculation read, changes. If it reads
   * something that is no table, call `notifyChanged` when that changes.
   */
  readonly cached?: boolean
  readonly displayLabel?: string
}

interface Cached {
  readonly value: Value
  readonly record: unknown
  readonly epoch: number
  readonly reads: Reads
}

export function calculatedField(
  core: TableCore,
  { calculate, cached, ...definition }: CalculatedFieldOptions<AnyRow, string, unknown>,
): DerivedField {
  const field: TableField = { ...definition, kind: 'calculated', readOnly: true, logChanges: false }
  const cache = new WeakMap<DataTableRow, Cached>()
  const running = new Set<DataTableRow>()

  function run(row: DataTableRow): { result: Value; reads: Reads } {
    if (running.has(row)) {
      const message = `Calculated field "${field.name}" of table "${core.name}" depends on itself.`
      throw new ValiseError('invalid-schema', message, { table: core.name, field: field.name })
    }
    running.add(row)
    try {
      const observed = observe(() => coerceValue(field, calculate(row) ?? null), row)
      for (const source of observed.reads.keys()) core.notifier.follow(source.notifier)
      return observed
    } finally {
      running.delete(row)
    }
  }

  function valueIn(row: DataTableRow): Value {
    if (!cached || core.drafts.has(row)) return run(row).result
    const record = core.store.overlayAt(row.slot)
    const hit = cache.get(row)
    if (hit && hit.record === record && hit.epoch === core.epoch && isCurrent(hit.reads)) {
      noteReads(hit.reads)
      return hit.value
    }
    const { result: value, reads } = run(row)
    if (core.store.isVisible(row.slot)) cache.set(row, { value, record, epoch: core.epoch, reads })
    return value
  }

  return { field, valueIn }
}
