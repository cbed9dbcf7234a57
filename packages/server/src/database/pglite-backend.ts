import type { PostgresPoolClient } from 'kysely'
import type { Backend } from './backend.js'
import { TurnQueue } from './turn-queue.js'

interface PGliteResult {
  readonly rows: unknown[]
  readonly command?: string
  readonly rowCount?: number
  readonly affectedRows?: number
}

/** The part of a PGlite instance that `connect` uses. */
export interface PGliteLike {
  query(text: string, parameters?: unknown[]): Promise<PGliteResult>
  exec(text: string): Promise<PGliteResult[]>
  onNotification(callback: (channel: string, payload: string) => void): () => void
}

/** Every Kysely over one instance shares its queue. */
const queues = new WeakMap<PGliteLike, TurnQueue>()

export function isPGlite(database: object): database is PGliteLike {
  return typeof database === 'object' && 'exec' in database && 'onNotification' in database
}

/** PGlite has one connection, so callers take turns, each for a whole transaction. */
export function pgliteBackend(pglite: PGliteLike): Backend {
  const queue = queues.get(pglite) ?? new TurnQueue()
  queues.set(pglite, queue)
  const query = (text: string, parameters: unknown[] = []): Promise<PGliteResult> =>
    queue.run(() => run(pglite, text, parameters))
  const release = (): void => queue.release()
  // Kysely calls the other form of `query` only when it is given a cursor class.
  const client = { query, release } as PostgresPoolClient
  return {
    pool: {
      // A new object for each turn, since Kysely never again uses one whose rollback has failed.
      connect: () => queue.take().then(() => ({ ...client })),
      end: () => queue.take().then(release),
    },
    listen(channel, listener) {
      const stop = pglite.onNotification((heard, payload) => {
        if (heard === channel) listener.onNotification(payload)
      })
      // In a turn of its own, or another's rollback would undo it.
      const started = queue
        .take()
        .then(() => query(`listen "${channel.replaceAll('"', '""')}"`).finally(release))
        .then(() => listener.onListening?.())
        .catch((error: unknown) => listener.onError?.(error))
      return () => {
        stop()
        return started
      }
    },
  }
}

async function run(pglite: PGliteLike, text: string, parameters: unknown[]): Promise<PGliteResult> {
  // As with pg, text with no parameters may hold several statements.
  const result =
    parameters.length > 0 ? await pglite.query(text, parameters) : (await pglite.exec(text)).at(-1)
  const { rows = [], command, rowCount, affectedRows = 0 } = result ?? {}
  return { rows, command, rowCount: rowCount ?? affectedRows }
}
