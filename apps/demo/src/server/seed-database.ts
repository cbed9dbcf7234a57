import { sql, type Kysely } from 'kysely'
import { readSource } from './read-source.js'

export interface Installation {
  /** Differs for each database that the demo seeds. */
  readonly id: string
  readonly isNew: boolean
}

/** Creates and fills the schema `valise_demo`, unless it is there. It touches no other. */
export function seedDatabase<DB>(db: Kysely<DB>): Promise<Installation> {
  return db.transaction().execute(async (transaction) => {
    // Of two demos that start together, one seeds and the other waits.
    await sql`select pg_advisory_xact_lock(hashtext('valise_demo'))`.execute(transaction)
    const found = await sql`select from pg_namespace where nspname = 'valise_demo'`.execute(
      transaction,
    )
    const isNew = found.rows.length === 0
    if (isNew) await sql.raw(readSource('schema.sql') + readSource('seed.sql')).execute(transaction)
    const { rows } = await sql<{ id: string }>`select id from valise_demo.installation`.execute(
      transaction,
    )
    return { id: rows[0]!.id, isNew }
  })
}
