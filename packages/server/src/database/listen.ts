import type { Kysely } from 'kysely'
import type { ChannelListener, StopListening } from './backend.js'
import { ConnectedDatabase } from './connected-database.js'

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
  return db instanceof ConnectedDatabase ? db.listen(channel, listener) : undefined
}
