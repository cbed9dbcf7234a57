import type {
  AnyRow,
  ChangeFailure,
  ChangeStatus,
  ChangeType,
  Delta,
  Schema,
  TableQuery,
  TableSchema,
  Value,
} from '@valise/protocol'
import type { Transaction } from 'kysely'

/**
 * What every event carries. It belongs to one attempt at a request: when the transaction is rolled
 * back and tried again, handlers run again with a new one.
 */
export interface ProcessingContext<Session = unknown> {
  /** Give it your tables' types with `withTables`. Do not commit it or roll it back. */
  readonly transaction: Transaction<unknown>
  readonly session: Session
  readonly schema: Schema
  /** Somewhere for handlers to keep what they share. Every event of an attempt has the same map. */
  readonly state: Map<unknown, unknown>
  /** Whether a handler's `applyDeltas` raised the event. */
  readonly nested: boolean
  /**
   * Applies further deltas in this transaction, with their events and free of the caller's grants,
   * and resolves with their reply. If a change fails, it applies none of them and rejects.
   */
  readonly applyDeltas: (deltas: readonly Delta[]) => Promise<Delta[]>
}

/** A change on its way to the database. Fields go by name; `undefined` means "not carried". */
export interface ProcessedChange {
  readonly type: ChangeType
  readonly recordId: number
  readonly table: TableSchema
  readonly status: ChangeStatus
  readonly message: string
  readonly failure: ChangeFailure | undefined
  /** The new value. Once the change is applied, the value that the database holds. */
  get(field: string): Value | undefined
  /** Before the change is applied, sets what is written. Afterwards, only what the reply says. */
  set(field: string, value: unknown): void
  getOld(field: string): Value | undefined
  /** Sets an old value, by which the row is found and checked. */
  setOld(field: string, value: unknown): void
  /** Skips the change and answers it as resolved. */
  discard(): void
  /** The row as the database holds it now, hidden fields included, if it is the caller's. */
  readRow(): Promise<AnyRow | undefined>
}

/** A delta on its way to the database. */
export interface ProcessedDelta {
  readonly name: string
  readonly table: TableSchema
  readonly reduced: boolean
  readonly changes: readonly ProcessedChange[]
  /** In `beforeProcessDelta`, adds a change. It is free of the caller's grants and of the reply. */
  addChange(
    type: ChangeType,
    values?: {
      readonly oldValues?: Readonly<Record<string, unknown>>
      readonly newValues?: Readonly<Record<string, unknown>>
    },
  ): ProcessedChange
  /** Discards every change that is still to be applied. */
  discard(): void
}

/** What a handler gets before or after one table's changes. */
export interface DeltaEvent<Session = unknown> extends ProcessingContext<Session> {
  readonly delta: ProcessedDelta
}

/** What a handler gets just before or after one change. */
export interface ChangeEvent<Session = unknown> extends DeltaEvent<Session> {
  readonly change: ProcessedChange
}

/** A statement has been generated. The handler can replace its SQL. */
export interface SqlGenerationEvent<Session = unknown> extends ChangeEvent<Session> {
  /** The statement, with `:Field` and `:OLD_Field` parameters. Assign to replace it. */
  sql: string
}

/** A statement run for a change or, on a service's own events, a command that a client called. */
export interface CommandEvent<Session = unknown> extends ProcessingContext<Session> {
  /** Missing for generated SQL. */
  readonly commandName?: string
  readonly sql: string
  /** The values by name. A `beforeExecuteCommand` handler may change them. */
  readonly parameters: Map<string, Value>
  readonly change?: ProcessedChange
}

/** A change has failed and been undone. The handler can reword it, and halt or go on. */
export interface ProcessErrorEvent<Session = unknown> extends ChangeEvent<Session> {
  /** What was thrown, if anything. It may hold SQL and values that the client must not see. */
  readonly error: unknown
  readonly failure: ChangeFailure
  /** What the client is told. Assign to reword it. */
  message: string
  /** Whether the other changes go on. Assign to decide otherwise than the request did. */
  action: 'halt' | 'continue'
}

/** A table is about to be read or written. The handler can forbid it. */
export interface TableAccessEvent<Session = unknown> extends ProcessingContext<Session> {
  readonly table: TableSchema
  readonly operation: 'read' | 'write'
  /** Assign `false` to refuse. */
  allowed: boolean
}

/** A table is about to be read. The handler can replace the query. */
export interface TableDataEvent<Session = unknown> extends ProcessingContext<Session> {
  readonly table: TableSchema
  /** What is about to be read. Assign to replace it. */
  query: TableQuery
}

/** A processor's events. Handlers may be async, and refuse by throwing. */
export interface ProcessorEvents<Session = unknown> {
  validateDataTableAccess: TableAccessEvent<Session>
  beforeGetTableData: TableDataEvent<Session>
  beforeProcessDelta: DeltaEvent<Session>
  afterProcessDelta: DeltaEvent<Session>
  beforeProcessChange: ChangeEvent<Session>
  afterProcessChange: ChangeEvent<Session>
  afterSqlGeneration: SqlGenerationEvent<Session>
  beforeExecuteCommand: CommandEvent<Session>
  afterExecuteCommand: CommandEvent<Session> & { readonly rowsAffected: number }
  processError: ProcessErrorEvent<Session>
}

/** Something that passes events on to their handlers. */
export interface EventSink<Events> {
  has(name: keyof Events): boolean
  emitAsync<Name extends keyof Events>(name: Name, event: Events[Name]): Promise<void>
}
