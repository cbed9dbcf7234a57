import type { Schema, Where } from '@valise/protocol'
import type { Transaction } from 'kysely'
import type { Identity, Session } from './session.js'

type Awaitable<T> = T | Promise<T>

/** Says who is calling and what they may do. Whatever it does not grant is denied. */
export interface AccessPolicy<S extends Identity = Session> {
  /** The session of an HTTP request, or `undefined` to answer 401. It must not read the body. */
  authenticate?(request: Request): Awaitable<S | undefined>
  /** The session for a user name and password, or `undefined` to refuse them. */
  login?(credentials: Credentials): Awaitable<S | undefined>
  /** Called for every request, so a change of rights takes effect at once. */
  grants(session: S, schema: Schema): Awaitable<Grants>
  /**
   * Runs first in every transaction. For PostgreSQL's row-level security, set the role or a
   * setting here, for this transaction only: `set_config('app.user', …, true)`.
   */
  onTransaction?(transaction: Transaction<unknown>, session: S): unknown
}

/** What a caller offers at a login. */
export interface Credentials {
  readonly userName: string
  readonly password: string
  /** The text of a login string, `User=ann;Password=…`, when that is what the client sent. */
  readonly loginString?: string
  /** Every pair of the login string, by its name in lower case. */
  readonly parameters: Readonly<Record<string, string>>
}

/** All that one session may do. */
export interface Grants {
  /** A grant for each table by name, or one word for all of them. */
  readonly tables?: 'read' | 'all' | Readonly<Record<string, 'read' | 'all' | TableGrant | false>>
  /** The commands that the caller may run. */
  readonly commands?: 'all' | readonly string[]
}

/** What one session may do with one table. A right that is left out is denied. */
export interface TableGrant {
  readonly read?: boolean
  /** Works without `read`. */
  readonly insert?: boolean
  /** Needs `read`, because a conflict shows the row. */
  readonly update?: boolean
  /** Needs `read`, because a conflict shows the row. */
  readonly delete?: boolean
  /** Fields that do not exist as far as the caller can tell. */
  readonly hidden?: readonly string[]
  /** Fields that the caller sees and cannot set. */
  readonly readOnly?: readonly string[]
  /** The caller's rows. It binds reads, and a row before and after a write. By default, all. */
  readonly where?: Where
}
