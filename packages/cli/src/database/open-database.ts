import { ValiseError } from '@valise/protocol'
import { connect, type ConnectOptions } from '@valise/server'
import type { Kysely } from 'kysely'
import { openEmbedded } from './embedded-database.js'
import { initialize } from './initialize.js'
import { scriptStatements } from './script-statements.js'

/** The options of `openDatabase`. */
export interface DatabaseOptions {
  /** SQL, such as a plain dump, to run if the database has no tables: all of it or none. */
  readonly init?: string
}

/** An open database, embedded or not. Its opener closes it. */
export interface Database<DB = Record<string, Record<string, unknown>>> {
  /** For `introspect`, a `DataService` and your own queries. */
  readonly db: Kysely<DB>
  /** Whether `init` ran this time. */
  readonly initialized: boolean
  /** Closes the connections, and lets go of an embedded database and its folder. */
  close(): Promise<void>
}

/**
 * Opens PostgreSQL by URL or by the options of a `pg` pool, an embedded database in a folder, or,
 * given nothing, one in memory. A missing folder is made. Rejects with `database-unavailable`,
 * `database-in-use`, `init-failed` or `invalid-option`, and leaves nothing open.
 */
export async function openDatabase<DB = Record<string, Record<string, unknown>>>(
  location?: string | ConnectOptions,
  { init }: DatabaseOptions = {},
): Promise<Database<DB>> {
  const statements = init === undefined ? undefined : scriptStatements(init)
  const isEmbedded = location === undefined || isFolder(location)
  const embedded = isEmbedded ? await openEmbedded(location) : undefined
  const db = connect<DB>(embedded?.pglite ?? location)
  let closing: Promise<void> | undefined
  const close = (): Promise<void> => (closing ??= db.destroy().finally(() => embedded?.close()))
  try {
    return { db, initialized: await initialize(db, statements), close }
  } catch (error) {
    await close()
    throw error
  }
}

/** Throws for a mistyped URL, which would otherwise become a new folder with a password in its name. */
export function isFolder(location: string | ConnectOptions): location is string {
  if (typeof location !== 'string' || /^postgres(?:ql)?:/i.test(location)) return false
  if (!/^\s*$|:\/\/|^\w+=|^[^/\\]+:[^/\\]*@/.test(location)) return true
  const message =
    'The database has to be a URL such as postgres://user:password@host/database, or a folder.'
  throw new ValiseError('invalid-option', message)
}
