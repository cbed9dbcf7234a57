import type { DataTable } from '@valise/datatable'
import { snapshotTable } from '@valise/datatable/internal'
import type {
  AnyRow,
  ChangeFailure,
  ChangeType,
  ChangeValues,
  Delta,
  Field,
} from '@valise/protocol'

/** One change, with its values by name. A value that the change does not carry is left out. */
export interface ChangeReport {
  readonly type: ChangeType
  /** `sent` is in a batch that has had no answer. */
  readonly status: 'pending' | 'sent' | 'failed' | 'resolved'
  readonly key: AnyRow
  readonly old: AnyRow
  readonly new: AnyRow
  readonly error?: ChangeFailure & { readonly message: string; readonly serverValues?: AnyRow }
}

/** A table's pending changes, in the order of its `changedRows`. */
export function pendingChanges(table: DataTable): ChangeReport[] {
  const { base, rows } = snapshotTable(table)
  const pending = rows.filter(({ recordId }) => recordId !== undefined)
  pending.sort((a, b) => a.recordId! - b.recordId!)
  return pending.map(({ original, current, sent, error }) => ({
    type: !current ? 'delete' : original ? 'update' : 'insert',
    status: sent !== undefined ? 'sent' : error ? 'failed' : 'pending',
    key: byName(base.fields, original ?? current ?? sent, (field) => field.inPrimaryKey),
    old: byName(base.fields, original),
    new: byName(base.fields, current),
    error: error && {
      ...error,
      serverValues: error.serverValues && byName(base.fields, error.serverValues),
    },
  }))
}

export function deltaChanges({ fields, keyFields, changes }: Delta): ChangeReport[] {
  const isKey = ({ name }: Field): boolean => keyFields.includes(name)
  return changes.map(({ type, status, message, oldValues, newValues }) => ({
    type,
    status,
    key: {
      ...byName(fields, newValues, isKey),
      ...(type !== 'insert' && byName(fields, oldValues, isKey)),
    },
    old: byName(fields, oldValues),
    new: byName(fields, newValues),
    error: message === '' ? undefined : { code: 'error', message },
  }))
}

/** Whether the table has changes in a batch that may have been applied and has had no answer. */
export function hasUnansweredBatch(table: DataTable): boolean {
  return snapshotTable(table).rows.some(({ sent }) => sent !== undefined)
}

export function byName(
  fields: readonly Field[],
  values: ChangeValues | null | undefined,
  isWanted: (field: Field) => boolean | undefined = () => true,
): AnyRow {
  return Object.fromEntries(
    fields.flatMap((field, at) => {
      const value = values?.[at]
      return value !== undefined && isWanted(field) ? [[field.name, value]] : []
    }),
  )
}
