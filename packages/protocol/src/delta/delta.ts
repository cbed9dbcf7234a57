import type { Field } from '../schema/field.js'
import type { Value } from '../values/value.js'

/** What a change does to its row. */
export type ChangeType = 'insert' | 'update' | 'delete'

/** In a reply, `pending` means not applied through no fault of its own: rolled back, or held. */
export type ChangeStatus = 'pending' | 'resolved' | 'failed'

/** One entry for each of a delta's fields. `undefined` means "not carried", which is not NULL. */
export type ChangeValues = readonly (Value | undefined)[]

/**
 * One row's change. An insert carries no old values, and no new value for a field that is to take
 * its default. A delete carries no new values. A reduced update carries, on both sides, only the
 * key and the changed fields.
 *
 * In a reply, a resolved insert or update has the row as the database now holds it for its new
 * values, and what the client sent for its old ones. A conflict has the server's current row for
 * its new values.
 */
export interface DeltaChange {
  readonly type: ChangeType
  /** Chosen by the client, unique in its delta, and echoed in the reply. */
  readonly recordId: number
  readonly status: ChangeStatus
  /** Why it failed, or empty. */
  readonly message: string
  readonly oldValues: ChangeValues
  readonly newValues: ChangeValues
  /** Set on a failed change by a Valise service. It travels beside the delta, not in it. */
  readonly failure?: ChangeFailure
}

/** The changes to one table, as plain data. */
export interface Delta {
  /** The table's name. */
  readonly name: string
  /** The logged fields. A packet keeps only their names and data types. */
  readonly fields: readonly Field[]
  readonly keyFields: readonly string[]
  /** Whether updates may leave out the fields that did not change. */
  readonly reduced?: boolean
  readonly changes: readonly DeltaChange[]
}

/**
 * - `conflict`: the row changed or vanished on the server since it was read.
 * - `constraint`: the database refused it.
 * - `rule`: a handler or a business rule refused it.
 * - `forbidden`: the caller may not make it.
 * - `invalid`: a value does not suit its field.
 * - `unconfirmed`: it was sent, and its answer can no longer be had. It may have been applied.
 * - `error`: anything else.
 */
export type FailureCode =
  'conflict' | 'constraint' | 'rule' | 'forbidden' | 'invalid' | 'unconfirmed' | 'error'

/** Why a change failed, in a form that a program can act on. */
export interface ChangeFailure {
  readonly code: FailureCode
  readonly field?: string
  readonly constraint?: string
  /** On a conflict: the row is no longer there, or no longer the caller's to see. */
  readonly gone?: boolean
}
