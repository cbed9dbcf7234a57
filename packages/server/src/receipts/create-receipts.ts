import { isDatabaseError } from '@valise/business-processor/internal'
import { ValiseError } from '@valise/protocol'
import { sql, type Kysely } from 'kysely'
import { CREATE_SCHEMA, CREATE_TABLE } from './receipts-ddl.js'

/** "valise" in ASCII. */
const LOCK = 0x76616c697365

/** Thrown out of a transaction that found no table, since only a new one can go on. */
export class NoReceiptsTable extends Error {}

/** Creates the table. Servers that race take turns, and the later ones find it there. */
export async function createReceipts(db: Kysely<unknown>): Promise<void> {
  const builder = db.withoutPlugins().transaction().setIsolationLevel('read committed')
  try {
    await builder.execute(async (transaction) => {
      await sql`select pg_advisory_xact_lock(${sql.lit(LOCK)})`.execute(transaction)
      // Even with IF NOT EXISTS, creating what is there takes rights that the role may lack.
      const { rows } = await sql<{ name: string | null }>`
        select c.relname::text as name from pg_namespace n
        left join pg_class c on c.relnamespace = n.oid and c.relname = 'receipts'
        where n.nspname = 'valise'`.execute(transaction)
      if (rows[0]?.name) return
      for (const statement of rows[0] ? CREATE_TABLE : [CREATE_SCHEMA, ...CREATE_TABLE]) {
        await sql.raw(statement).execute(transaction)
      }
    })
  } catch (error) {
    throw isDatabaseError(error) && error.code === '42501' ? receiptsUnavailable(error) : error
  }
}

export function receiptsUnavailable(cause: unknown): ValiseError {
  const message =
    "The service's database role cannot create or use the table valise.receipts, so nothing was applied. Have an administrator run `receiptsDdl` from @valise/server, and grant the role the rights that it lists."
  return new ValiseError('receipts-unavailable', message, { cause })
}
