import type { BusinessProcessor } from '@valise/business-processor'
import type { Schema } from '@valise/protocol'
import type { RuleLimits } from '@valise/rules'
import type { IsolationLevel, Kysely } from 'kysely'
import type { AccessPolicy } from '../access/access-policy.js'
import type { Identity, Session } from '../access/session.js'
import type { ReceiptOptions } from '../updates/update-context.js'
import type { Limits } from './limits.js'
import type { Logger } from './logger.js'

/** A Kysely instance over PostgreSQL, whatever the types of its tables. */
export type AnyKysely = Pick<Kysely<unknown>, 'destroy' | 'introspection' | 'isTransaction'>

/** What a `DataService` serves, to whom, and within what limits. */
export interface DataServiceOptions<S extends Identity = Session> {
  /** From `connect`, or the application's own. The service never closes it. */
  readonly db: AnyKysely
  readonly schema: Schema
  /** A policy, or `'open'` to let anyone who can reach the service do anything. */
  readonly access: AccessPolicy<S> | 'open'
  /** Processors of your own, each with its `referencedDataTable`. Other tables get a plain one. */
  readonly processors?: readonly BusinessProcessor<NoInfer<S>>[]
  readonly limits?: Partial<Limits>
  /** What the schema's scripts may spend on one event. */
  readonly ruleLimits?: RuleLimits
  /** By default, warnings and errors go to standard error as JSON. */
  readonly logger?: Logger
  /** For updates and commands. The database's own default if left out. */
  readonly isolationLevel?: IsolationLevel
  /** `false` keeps no receipts, so that a batch which is sent again is applied again. */
  readonly receipts?: ReceiptOptions | false
}

export const SERVICE_OPTIONS: readonly (keyof DataServiceOptions)[] = [
  'db',
  'schema',
  'access',
  'processors',
  'limits',
  'ruleLimits',
  'logger',
  'isolationLevel',
  'receipts',
]
