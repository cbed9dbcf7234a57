import { randomUUID } from 'node:crypto'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { sql, type Kysely } from 'kysely'
import type pg from 'pg'
import { insertAll, type Changes, type Database } from './database.js'
import { applyWithGuarantees } from './same-guarantees.js'

/** Applies the changes and returns the keys of the new rows. */
type Apply = (trx: Kysely<Database>, changes: Changes) => Promise<number[]>

/** The endpoints that an application would write for itself, with no access checks. */
export function handWritten(db: Kysely<Database>, pool: pg.Pool): Hono {
  const app = new Hono().use('/gzip/*', compress())
  app.on('GET', ['/orders', '/gzip/orders'], async (c) =>
    c.json((await pool.query('select * from orders order by id')).rows),
  )
  for (const [name, apply] of Object.entries({ 'row-by-row': rowByRow, unnest })) {
    app.post(`/${name}`, async (c) => {
      const changes = await c.req.json<Changes>()
      return c.json(await db.transaction().execute((trx) => apply(trx, changes)))
    })
  }
  return app.post('/same-guarantees', async (c) =>
    c.json(await applyWithGuarantees(db, randomUUID(), await c.req.text())),
  )
}

const rowByRow: Apply = async (trx, { inserts, updates, deletes }) => {
  const ids = []
  for (const values of inserts) {
    const query = trx.insertInto('orders').values(values).returning('id')
    ids.push((await query.executeTakeFirstOrThrow()).id)
  }
  for (const { id, from, to } of updates) {
    const query = trx.updateTable('orders').set({ quantity: to })
    const done = await query.where('id', '=', id).where('quantity', '=', from).executeTakeFirst()
    requireRows(done.numUpdatedRows, 1)
  }
  for (const { id } of deletes) {
    const done = await trx.deleteFrom('orders').where('id', '=', id).executeTakeFirst()
    requireRows(done.numDeletedRows, 1)
  }
  return ids
}

const unnest: Apply = async (trx, { inserts, updates, deletes }) => {
  const ids = await insertAll(trx, inserts)
  const arrays = (['id', 'from', 'to'] as const).map(
    (name) => sql`${updates.map((update) => update[name])}::int[]`,
  )
  const updated = await sql`
    update orders set quantity = u.new from unnest(${sql.join(arrays)}) as u (id, old, new)
    where orders.id = u.id and orders.quantity = u.old`.execute(trx)
  requireRows(updated.numAffectedRows, updates.length)
  const gone = deletes.map(({ id }) => id)
  const deleted = await sql`delete from orders where id = any(${gone}::int[])`.execute(trx)
  requireRows(deleted.numAffectedRows, deletes.length)
  return ids
}

function requireRows(found: bigint | undefined, wanted: number): void {
  if (Number(found) !== wanted) throw new Error('A row was changed by someone else.')
}
