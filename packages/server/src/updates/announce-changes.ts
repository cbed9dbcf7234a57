import { sql, type Kysely } from 'kysely'
import type { UpdateContext } from './update-context.js'

/** PostgreSQL refuses a payload of 8,000 bytes. */
const MOST_BYTES = 7900
const QUIET_MS = 50

/** For each database that is in a quiet spell, the tables that changed during it. */
const waiting = new WeakMap<object, Set<string>>()

/**
 * Tells every server, on the channel `valise_changes`, that committed changes touched these tables.
 * NOTIFY takes a lock that would make commits queue, so it runs after them, and at most once in
 * each quiet spell. It never rejects: a hint may be missed.
 */
export async function announceChanges(
  db: Kysely<unknown>,
  tables: readonly string[],
  logger: UpdateContext['logger'],
): Promise<void> {
  if (tables.length === 0) return
  const gathered = waiting.get(db)
  if (gathered) {
    for (const table of tables) gathered.add(table)
    return
  }
  const later = new Set<string>()
  waiting.set(db, later)
  try {
    await sql`select pg_notify('valise_changes', payload)
      from unnest(${payloads(tables)}::text[]) as payload`.execute(db.withoutPlugins())
  } catch (error) {
    // An application may close its database with a hint still to go.
    if (!String(error).includes('destroyed')) logger.warn('Changes were not announced', { error })
  }
  setTimeout(() => {
    waiting.delete(db)
    void announceChanges(db, [...later], logger)
  }, QUIET_MS)
}

function payloads(tables: readonly string[]): string[] {
  const payload = JSON.stringify(tables)
  if (Buffer.byteLength(payload) <= MOST_BYTES) return [payload]
  const half = tables.length >> 1
  return half === 0 ? [] : [...payloads(tables.slice(0, half)), ...payloads(tables.slice(half))]
}
