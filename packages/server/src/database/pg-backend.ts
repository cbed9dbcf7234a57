import pg from 'pg'
import type { Backend, ChannelListener, StopListening } from './backend.js'

/** The options of a `pg` pool. The common ones are listed here; all are passed on. */
export interface ConnectOptions {
  readonly connectionString?: string
  readonly host?: string
  readonly port?: number
  readonly database?: string
  readonly user?: string
  readonly password?: string | (() => string | Promise<string>)
  readonly ssl?: boolean | object
  /** The most connections to open; 10 by default. */
  readonly max?: number
  /** How long to wait for a connection, new or from a full pool; 10,000 by default. */
  readonly connectionTimeoutMillis?: number
  readonly idleTimeoutMillis?: number
  readonly application_name?: string
  /** Settings for each connection, such as `-c search_path=sales`. */
  readonly options?: string
}

const FIRST_RETRY_MS = 100
const SLOWEST_RETRY_MS = 5000

export function pgBackend(options: ConnectOptions): Backend {
  const config: pg.PoolConfig = {
    connectionTimeoutMillis: 10_000,
    fallback_application_name: 'valise',
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
    allowExitOnIdle: true,
    ...options,
  }
  const pool = new pg.Pool(config)
  // A lost connection is also an 'error' event: on the pool if idle, on the client alone if in use.
  // With no listener that ends the process. The query that it breaks reports it, so these need not.
  pool.on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  return { pool, listen: (channel, listener) => keepListening(config, channel, listener) }
}

function keepListening(
  config: pg.ClientConfig,
  channel: string,
  listener: ChannelListener,
): StopListening {
  let current: pg.Client | undefined
  let retry: NodeJS.Timeout | undefined
  let delay = FIRST_RETRY_MS

  const close = async (): Promise<void> => {
    const client = current
    current = undefined
    clearTimeout(retry)
    if (!client) return
    keepProcessAlive(client, true)
    await client.end().catch(() => {})
  }
  const open = (): void => {
    const client = (current = new pg.Client(config))
    const lost = (error: unknown): void => {
      if (current !== client) return
      void close()
      retry = setTimeout(open, delay).unref()
      delay = Math.min(delay * 2, SLOWEST_RETRY_MS)
      listener.onError?.(error)
    }
    client.on('error', lost)
    client.on('notification', ({ payload = '' }) => listener.onNotification(payload))
    client
      .connect()
      .then(() => client.query(`listen ${pg.escapeIdentifier(channel)}`))
      .then(() => {
        if (current !== client) return
        keepProcessAlive(client, false)
        delay = FIRST_RETRY_MS
        listener.onListening?.()
      })
      .catch(lost)
  }
  open()
  return close
}

function keepProcessAlive(client: pg.Client, alive: boolean): void {
  // pg's clients have both methods, and its types neither.
  const handle = client as pg.Client & { ref(): void; unref(): void }
  if (alive) handle.ref()
  else handle.unref()
}
