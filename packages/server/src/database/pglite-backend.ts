import type { PostgresPoolClient } from 'kysely'
import type { Backend } from './backend.js'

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

/** The end of each instance's queue, which every Kysely over that instance shares. */
const queues = new WeakMap<PGliteLike, Promise<void>>()

export function isPGlite(database: object): database is PGliteLike {
  return typeof database === 'object' && 'exec' in database && 'onNotification' in database
}

/** PGlite has one connection, so callers take turns, each for a whole transaction. */
export function pgliteBackend(pglite: PGliteLike): Backend {
  return {
    pool: {
      async connect() {
        const release = await takeTurn(pglite)
        const query = (text: string, parameters: unknown[]) => run(pglite, text, parameters)
        // Kysely calls the other form of `query` only when it is given a cursor class.
        return { query, release } as PostgresPoolClient
      },
      end: async () => (await takeTurn(pglite))(),
    },
    listen(channel, listener) {
      const stop = pglite.onNotification((heard, payload) => {
        if (heard === channel) listener.onNotification(payload)
      })
      // In a turn of its own, or another's rollback would undo it.
      const started = takeTurn(pglite)
        .then((release) =>
          pglite.exec(`listen "${channel.replaceAll('"', '""')}"`).finally(release),
        )
        .then(() => listener.onListening?.())
        .catch((error: unknown) => listener.onError?.(error))
      return () => {
        stop()
        return started
      }
    },
  }
}

/** Waits for those ahead, and resolves with the function that lets the next one in. */
function takeTurn(pglite: PGliteLike): Promise<() => void> {
  const ahead = queues.get(pglite) ?? Promise.resolve()
  return new Promise((begin) => {
    const turn = ahead.then(() => new Promise<void>((release) => begin(() => release())))
    queues.set(pglite, turn)
  })
}

async function run(pglite: PGliteLike, text: string, parameters: unknown[]): Promise<PGliteResult> {
  // As with pg, text with no parameters may hold several statements.
  const result =
    parameters.length > 0 ? await pglite.query(text, parameters) : (await pglite.exec(text)).at(-1)
  const { rows = [], command, rowCount, affectedRows = 0 } = result ?? {}
  return { rows, command, rowCount: rowCount ?? affectedRows }
}
