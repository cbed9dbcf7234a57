import { ValiseError } from '@valise/protocol'
import type { Kysely } from 'kysely'
import type { Backend } from './backend.js'
import { ConnectedDatabase } from './connected-database.js'
import { pgBackend, type ConnectOptions } from './pg-backend.js'
import { isPGlite, pgliteBackend, type PGliteLike } from './pglite-backend.js'

export type { ConnectOptions, PGliteLike }

/**
 * A Kysely instance over a PostgreSQL URL, the options of a `pg` pool, or a PGlite instance. Nothing
 * is opened until the first query. `destroy()` closes the connections; a PGlite instance stays open
 * for its owner to close. Throws `invalid-option` for a missing or malformed URL.
 */
export function connect<DB = Record<string, Record<string, unknown>>>(
  database: string | URL | ConnectOptions | PGliteLike | undefined,
): Kysely<DB> {
  return new ConnectedDatabase<DB>(backendFor(database))
}

function backendFor(database: Parameters<typeof connect>[0]): Backend {
  if (!database) throw badDatabase('was given no database. Is DATABASE_URL set?')
  if (typeof database === 'string' || database instanceof URL) {
    return pgBackend({ connectionString: checkedUrl(String(database)) })
  }
  if (isPGlite(database)) return pgliteBackend(database)
  if (typeof database !== 'object' || 'then' in database || 'connect' in database) {
    throw badDatabase('cannot use a promise, a pool or a client.')
  }
  if ('connectionString' in database) checkedUrl(database.connectionString ?? '')
  return pgBackend(database)
}

function checkedUrl(url: string): string {
  // `pg` also takes a URL with a user and no host, for a socket, which `URL` does not.
  if (/^postgres(?:ql)?:\/\//i.test(url) && URL.canParse(url.replace('@/', '@host/'))) return url
  // The text may hold a password, so it is not repeated.
  throw badDatabase('was given no valid URL. Percent-encode any # / or ? in the password.')
}

function badDatabase(fault: string): ValiseError {
  return new ValiseError(
    'invalid-option',
    `connect() ${fault} It takes a URL such as postgres://user:password@host/database, the options of a pg pool, or a PGlite instance.`,
  )
}
