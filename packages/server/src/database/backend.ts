import type { PostgresPool } from 'kysely'

export interface ChannelListener {
  onNotification(payload: string): void
  /** Called each time listening starts. Whatever was sent while it had stopped is missed. */
  onListening?(): void
  /** Called when the connection fails or is lost. With a server, another attempt follows. */
  onError?(error: unknown): void
}

/** Ends a subscription. It never rejects, and calling it again does nothing. */
export type StopListening = () => Promise<void>

/** What `connect` needs from a driver. */
export interface Backend {
  readonly pool: PostgresPool
  listen(channel: string, listener: ChannelListener): StopListening
}
