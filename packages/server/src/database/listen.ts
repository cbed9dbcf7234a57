import type { Kysely } from 'kysely'
import type { Backend, ChannelListener, StopListening } from './backend.js'

const backends = new WeakMap<object, Backend>()

export function registerBackend<DB>(db: Kysely<DB>, backend: Backend): void {
  backends.set(db, backend)
}

/**
 * Hears a NOTIFY channel on a connection of its own, which is reopened whenever it is lost and does
 * not keep the process alive. Returns `undefined` unless `db` is the very object that `connect`
 * returned: Kysely itself has no way to listen.
 */
export function listen<DB>(
  db: Kysely<DB>,
  channel: string,
  listener: ChannelListener,
): StopListening | undefined {
  return backends.get(db)?.listen(channel, listener)
}
