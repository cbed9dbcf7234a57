import type {
  BusinessProcessor,
  EventSink,
  ProcessingContext,
  UpdateMode,
} from '@valise/business-processor'
import type { WriteGrant } from '@valise/business-processor/internal'
import type { Schema } from '@valise/protocol'
import type { IsolationLevel, Kysely, Transaction } from 'kysely'

/** What one caller may do to one table. */
export interface UpdateGrant extends WriteGrant {
  /** Without it, a reply holds only what the caller sent and the row's key. */
  readonly read: boolean
}

/** The events around a request's transaction. */
export interface TransactionEvents<Session = unknown> {
  /** Every change is applied. Throw to refuse them all. */
  beforeCommit: ProcessingContext<Session>
  /** The transaction is over, so what a handler throws is only logged. */
  afterCommit: TransactionEnd<Session> & { readonly tables: readonly string[] }
  /** Raised for each attempt that is undone, with `willRetry` if another follows. */
  afterRollback: TransactionEnd<Session> & { readonly willRetry: boolean }
}

type TransactionEnd<Session> = Pick<ProcessingContext<Session>, 'session' | 'schema' | 'state'>

/** How a service keeps the receipts that make a repeated batch safe. */
export interface ReceiptOptions {
  /** How long a repeat still gets its reply. 30 by default. */
  readonly retentionDays?: number
}

/** All that `applyBatch` needs to know of the service and of the caller. */
export interface UpdateContext<Session = unknown> {
  readonly db: Kysely<unknown>
  /** The whole schema, with what the caller may not see. */
  readonly schema: Schema
  readonly session: Session
  /** Whose receipts these are. Callers with no identity share the empty one. */
  readonly userId: string
  /** `undefined` for a table that the caller may not know of. */
  grant(table: string): UpdateGrant | undefined
  /** The table's processor, with the service's emitter for its `serviceEvents`. */
  processor(table: string): BusinessProcessor<Session>
  readonly events: EventSink<TransactionEvents<Session>>
  /** Runs at the start of each transaction. Leave it out when there is nothing to run. */
  readonly onTransaction?: (transaction: Transaction<unknown>) => unknown
  /** The database's own default if left out. */
  readonly isolationLevel?: IsolationLevel
  /** `false` keeps no receipts, so that a repeat is applied again. */
  readonly receipts?: ReceiptOptions | false
  readonly limits: { readonly maxChanges: number; readonly statementTimeoutMs?: number }
  readonly logger: {
    warn(message: string, details?: Record<string, unknown>): void
    error(message: string, details?: Record<string, unknown>): void
  }
}

/** For clients other than Valise's own. */
export interface UpdateOptions {
  /** The mode of each table whose processor sets none. `whereChanged` by default. */
  readonly updateMode?: UpdateMode
  /**
   * Reads values as Data Abstract's clients mean them: a new row's zero in an auto-increment field,
   * or its NULL in a field with a default, is "not set", and a timestamp that has only lost its
   * fraction of a second is unchanged.
   */
  readonly lenient?: boolean
}
