import {
  ValiseError,
  type ChangeStatus,
  type ChangeType,
  type Field,
  type TableSchema,
  type Value,
} from '@valise/protocol'
import { fieldPosition } from '@valise/protocol/internal'
import { HostObject, type HostIndexer } from '@valise/script'
import { positionsOf, RowObject, type RuleRow } from '../objects/row-object.js'

/** A change on its way to the database. */
export interface RuleChange {
  readonly table: TableSchema
  readonly type: ChangeType
  readonly recordId: number
  readonly status: ChangeStatus
  readonly oldValues: RuleRow
  readonly newValues: RuleRow
  /** The row that the database held before the change, if it held one. */
  readonly originalRow: { getAt(position: number): Value } | undefined
  /** That row under the new values. */
  readonly finalRow: RuleRow
  /** Why it failed, as the client is told. */
  error: string | null
  discard(): void
}

/** The position of the field with that name or, failing that, at that index. */
export function findField({ name, fields }: TableSchema, key: string): number {
  const byIndex = /^\d+$/.test(key) && Number(key) < fields.length ? Number(key) : undefined
  return positionsOf(fields).get(key) ?? byIndex ?? fieldPosition(name, fields, key)
}

/** A row whose brackets also take an index, and refuse a field that there is not. */
class ValuesObject extends RowObject {
  override readonly indexer: Required<HostIndexer>

  constructor(table: TableSchema, row: RuleRow) {
    super(table.fields, row)
    const fieldAt = (key: string): Field => table.fields[findField(table, key)]!
    this.indexer = {
      get: (key) => this.get(fieldAt(key).name),
      set: (key, value) => {
        if (this.set(fieldAt(key).name, value)) return
        throw new ValiseError('read-only', 'This row is read-only. Assign to change.newValues.')
      },
    }
  }
}

const LISTED = {
  isInsert: ({ type }: RuleChange) => type === 'insert',
  isUpdate: ({ type }: RuleChange) => type === 'update',
  isDelete: ({ type }: RuleChange) => type === 'delete',
  failed: ({ status }: RuleChange) => status === 'failed',
  error: ({ error }: RuleChange) => error,
  table: ({ table }: RuleChange) => table.name,
  changeID: ({ recordId }: RuleChange) => recordId,
  count: ({ table }: RuleChange) => table.fields.length,
  oldValues: ({ table, oldValues }: RuleChange) => new ValuesObject(table, oldValues),
  newValues: ({ table, newValues }: RuleChange) => new ValuesObject(table, newValues),
}

const MEMBERS = new Map<string, (change: RuleChange) => unknown>([
  ...Object.entries(LISTED),
  [
    'originalRow',
    ({ table, originalRow }) => (originalRow ? new ValuesObject(table, originalRow) : null),
  ],
  ['finalRow', ({ table, finalRow }) => new ValuesObject(table, finalRow)],
  ['discard', (change) => () => change.discard()],
])

/** A change as a script sees it. Brackets reach its new values. */
export class ChangeObject extends HostObject {
  override readonly className = 'Change'
  override readonly indexer: HostIndexer
  readonly #change: RuleChange

  constructor(change: RuleChange) {
    super()
    this.#change = change
    let values: ValuesObject | undefined
    const newValues = (): Required<HostIndexer> => {
      if (change.type !== 'delete') return (values ??= LISTED.newValues(change)).indexer
      throw new ValiseError('invalid-state', 'A delete has no new values. Use change.oldValues.')
    }
    this.indexer = {
      get: (key) => newValues().get(key),
      set: (key, value) => newValues().set(key, value),
    }
  }

  names(): string[] {
    return Object.keys(LISTED)
  }

  has(name: string): boolean {
    return MEMBERS.has(name)
  }

  get(name: string): unknown {
    return MEMBERS.get(name)!(this.#change)
  }

  override set(name: string, value: unknown): boolean {
    if (name !== 'error') return false
    if (typeof value !== 'string') throw new ValiseError('invalid-value', 'An error is a string.')
    this.#change.error = value
    return true
  }
}
