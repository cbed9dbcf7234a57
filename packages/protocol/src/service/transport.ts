import type { Dataset } from '../dataset/dataset.js'
import type { Delta } from '../delta/delta.js'
import type { Schema } from '../schema/schema.js'
import type { AnyRow, Value } from '../values/value.js'
import type { Where } from '../where/where.js'

/** A field to sort by. A bare name sorts upwards. NULL sorts after every value. */
export type SortKey<Row = AnyRow> =
  (keyof Row & string) | { readonly field: keyof Row & string; readonly descending?: boolean }

/** Which rows and fields of a table to fetch. */
export interface TableQuery<Row = AnyRow> {
  readonly select?: readonly (keyof Row & string)[]
  readonly where?: Where<Row>
  readonly orderBy?: SortKey<Row> | readonly SortKey<Row>[]
  readonly maxRecords?: number
  readonly offset?: number
  /** Values for the parameters of the table's SQL and of `where`. */
  readonly parameters?: Readonly<Record<string, Value | Date>>
}

/** A query of one table, as a service gets it. */
export interface TableRequest extends TableQuery {
  readonly name: string
  /** Asks for what changed since this cursor. The empty one asks for all rows and a first cursor. */
  readonly cursor?: string
}

/** The answer to one `TableRequest`. */
export interface TableData {
  readonly dataset: Dataset
  /** Given when one was asked for and the table can be followed. If `partial`, a patch to it. */
  readonly cursor?: string
  /** The dataset holds only the rows of the buckets that the patch names. */
  readonly partial?: boolean
}

/** Deltas that are applied in one transaction. */
export interface Batch {
  /** Makes a repeat safe: it gets the first attempt's reply, and is not applied again. */
  readonly id?: string
  readonly deltas: readonly Delta[]
  /** `halt`, the default, applies all or nothing. `continue` applies whatever is independent. */
  readonly onError?: 'halt' | 'continue'
}

/** What a command did, with its output parameters by name. */
export interface CommandResult {
  readonly rowsAffected: number
  readonly outputs: Readonly<Record<string, Value>>
}

/** What every call to a service takes. */
export interface CallOptions {
  readonly signal?: AbortSignal
}

/**
 * A data service as one caller sees it. The server offers one for each session, the HTTP routes are
 * a face over it, and a client reaches a server through one. Every method rejects with a
 * `ValiseError`.
 */
export interface Transport {
  /** Whether a batch can be sent again under its id with no risk of being applied twice. */
  readonly idempotent: boolean
  /** What the caller may see: all of it, or these tables and the relationships that touch them. */
  getSchema(options?: CallOptions & { readonly tables?: readonly string[] }): Promise<Schema>
  /** Reads tables from one snapshot of the database, in the order asked. */
  getData(requests: readonly TableRequest[], options?: CallOptions): Promise<TableData[]>
  /** Resolves with one delta for each one sent, which mentions every change. */
  updateData(batch: Batch, options?: CallOptions): Promise<Delta[]>
  executeCommand(
    name: string,
    parameters?: TableQuery['parameters'],
    options?: CallOptions,
  ): Promise<CommandResult>
  /**
   * Yields the names of tables that may have changed, until the signal aborts or the connection
   * ends. It yields an empty list as soon as it is listening. Hints can be missed.
   */
  watch?(options: { readonly signal: AbortSignal }): AsyncIterable<readonly string[]>
}
