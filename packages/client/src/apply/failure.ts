import type { DataTable, DataTableRow, RowInput } from '@valise/datatable'
import type { AnyRow, FailureCode } from '@valise/protocol'
import { checkChoice } from '@valise/protocol/internal'

/** A change that the server did not take. It is still pending, and `row.error` says more. */
export interface Failure {
  readonly table: DataTable
  readonly row: DataTableRow
  readonly code: FailureCode
  readonly message: string
}

/** Settles conflicts as they arrive, as `row.resolveConflict` would. `undefined` leaves one be. */
export type ConflictPolicy =
  'mine' | 'theirs' | ((conflict: Failure) => 'mine' | 'theirs' | RowInput<AnyRow> | undefined)

export function checkPolicy(policy: ConflictPolicy | undefined): void {
  if (typeof policy !== 'function') checkChoice('resolveConflicts', policy, ['mine', 'theirs'])
}

export function failuresIn(tables: readonly DataTable[]): Failure[] {
  return tables.flatMap((table) =>
    table.core.store
      .pending()
      .flatMap(({ slot, error }) =>
        error
          ? [{ table, row: table.core.rowAt(slot), code: error.code, message: error.message }]
          : [],
      ),
  )
}

/** Returns whether it resolved any. */
export function resolveConflicts(tables: readonly DataTable[], policy: ConflictPolicy): boolean {
  let resolved = false
  for (const failure of failuresIn(tables)) {
    if (failure.code !== 'conflict') continue
    const choice = typeof policy === 'function' ? policy(failure) : policy
    if (choice === undefined) continue
    failure.row.resolveConflict(choice)
    resolved = true
  }
  return resolved
}
