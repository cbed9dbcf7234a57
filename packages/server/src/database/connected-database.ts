import { Kysely, PostgresDialect } from 'kysely'
import type { Backend, ChannelListener, StopListening } from './backend.js'

/** A Kysely that can also listen, and stops when it is destroyed. */
export class ConnectedDatabase<DB> extends Kysely<DB> {
  readonly #backend: Backend
  readonly #subscriptions = new Set<StopListening>()

  constructor(backend: Backend) {
    super({ dialect: new PostgresDialect({ pool: backend.pool }) })
    this.#backend = backend
  }

  listen(channel: string, listener: ChannelListener): StopListening {
    const stop = this.#backend.listen(channel, listener)
    this.#subscriptions.add(stop)
    return async () => {
      if (this.#subscriptions.delete(stop)) await stop()
    }
  }

  // Not in the pool's `end`, which Kysely calls only if a query has run.
  override async destroy(): Promise<void> {
    const stopping = [...this.#subscriptions].map((stop) => stop())
    this.#subscriptions.clear()
    await Promise.all(stopping)
    await super.destroy()
  }
}
