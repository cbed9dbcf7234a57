import type { DataAbstractOptions } from '@valise/da-interop'
import type {
  AccessPolicy,
  ConnectOptions,
  DataService,
  DataServiceOptions,
  HandlerOptions,
  Identity,
  IntrospectOptions,
  Schema,
  Session,
} from '@valise/server'
import type { Database } from '../database/open-database.js'
import type { TokenPolicy } from './token-policy.js'

/**
 * The settings of `valise serve`: those of `DataService` and `createHandler`, and the ones below.
 * Paths are relative to the configuration file, and a flag overrules the setting of its name.
 */
export interface Config<S extends Identity = Session>
  extends Omit<DataServiceOptions<S>, 'db' | 'schema' | 'access'>, HandlerOptions {
  /** A `postgres://` URL, the options of a `pg` pool, or the folder of an embedded database. */
  readonly db?: string | ConnectOptions
  /** A file of SQL to run if the database is empty. */
  readonly init?: string
  /** A schema, its file, or a function that adjusts the one from `--schema` or the database. */
  readonly schema?: string | Schema | ((schema: Schema) => Schema | Promise<Schema>)
  /** Which tables to take from the database, when no schema is given. By default, all. */
  readonly introspect?: IntrospectOptions
  /** `127.0.0.1` by default. */
  readonly host?: string
  /** 8099 by default; 0 takes a free one. */
  readonly port?: number
  /** `'open'` if it is left out, which only a loopback host may be. */
  readonly access?: AccessPolicy<S> | TokenPolicy | 'open'
  /** The options of `POST /bin` and `POST /json`, or `false` to leave those routes out. */
  readonly dataAbstract?: DataAbstractOptions | false
  /** Runs once before the first request. Add the service's and the processors' handlers here. */
  setup?(service: DataService<NoInfer<S>>, db: Database['db']): unknown
}

/** Types the default export of a `--config` module. Handlers get the policy's session type. */
export function defineConfig<S extends Identity = Session>(config: Config<S>): Config<S> {
  return config
}
