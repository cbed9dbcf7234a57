import { createHash } from 'node:crypto'
import { sql, type Kysely } from 'kysely'
import { columns, unnested, type Changes, type Database } from './database.js'

/**
 * The least that an endpoint has to do to promise what Valise does: keep a receipt, check every old
 * value of a deleted row, and read back what was stored. It knows one table, and checks no input.
 */
export function applyWithGuarantees(
  db: Kysely<Database>,
  id: string,
  body: string,
): Promise<number[]> {
  const { inserts, updates, deletes } = JSON.parse(body) as Changes
  const hash = createHash('sha256').update(body).digest('hex')
  const names = (prefix: string) => sql.raw(columns.map((name) => prefix + name).join())
  const integers = (values: number[]) => sql`${values}::int[]`

  return db.transaction().execute(async (trx) => {
    await sql`insert into receipts (id, hash) values (${id}, ${hash})`.execute(trx)
    const deleted = await sql`
      delete from orders o
      using unnest(${integers(deletes.map((row) => row.id))}, ${unnested(deletes)}) as d (id, ${names('')})
      where o.id = d.id and (${names('o.')}) is not distinct from (${names('d.')})`.execute(trx)
    const arrays = (['id', 'from', 'to'] as const).map((name) =>
      integers(updates.map((row) => row[name])),
    )
    const updated = await sql`
      update orders o set quantity = u.new from unnest(${sql.join(arrays)}) as u (id, old, new)
      where o.id = u.id and o.quantity = u.old returning o.*`.execute(trx)
    if (Number(deleted.numAffectedRows) + updated.rows.length < deletes.length + updates.length) {
      throw new Error('A row was changed by someone else.')
    }
    const inserted = await sql<{ id: number }>`
      insert into orders (${names('')}) select * from unnest(${unnested(inserts)}) returning *`.execute(
      trx,
    )
    const keys = inserted.rows.map((row) => row.id)
    await sql`update receipts set reply = ${JSON.stringify(keys)} where id = ${id}`.execute(trx)
    return keys
  })
}
