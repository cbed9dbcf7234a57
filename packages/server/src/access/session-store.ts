import { createHash } from 'node:crypto'
import { sql, type Kysely, type RawBuilder } from 'kysely'
import { createReceipts, receiptsUnavailable } from '../receipts/create-receipts.js'
import { RECEIPT_VERSION } from '../receipts/receipts-ddl.js'
import { sqlStateOf } from '../service/client-error.js'

/** Text under a key, for every server on one database. Idleness goes by the database's clock. */
export interface SessionStore {
  /** Stores or replaces a value. Only a hash of the key is kept. */
  set(key: string, value: string): Promise<void>
  /** The value, which this renews, or `undefined` if it has been idle for longer than the timeout. */
  get(key: string, timeoutMs: number): Promise<string | undefined>
  /** Does nothing for an unknown key. */
  delete(key: string): Promise<void>
}

const OWNER = 'valise.session'
const NO_TABLE = new Set(['42P01', '3F000'])
const NO_RIGHT = '42501'

type Guard = <Result>(work: () => Promise<Result>) => Promise<Result>
type Statement = RawBuilder<{ reply: string | null }>

/** Sessions are rows of the receipts table, which is all that Valise adds to a database. */
export function sessionStore(database: Kysely<unknown>, guard: Guard): SessionStore {
  const db = database.withoutPlugins()
  // Two calls of one session touch one row, which a stricter level would refuse.
  const run = async (statement: Statement): Promise<string | undefined> => {
    const transaction = db.transaction().setIsolationLevel('read committed')
    return (await transaction.execute((trx) => statement.execute(trx))).rows[0]?.reply ?? undefined
  }
  const change = (key: string, assignments: RawBuilder<unknown>, test = sql`true`) =>
    run(sql`update valise.receipts set ${assignments}
      where user_id = ${OWNER} and batch_id = ${idOf(key)} and not expired and ${test}
      returning reply`).catch(noSession)

  return {
    set: (key, value) =>
      guard(async () => {
        const upsert: Statement = sql`
          insert into valise.receipts (user_id, batch_id, version, payload_hash, reply)
          values (${OWNER}, ${idOf(key)}, ${sql.lit(RECEIPT_VERSION)}, '', ${value})
          on conflict (user_id, batch_id)
          do update set reply = excluded.reply, created_at = now(), expired = false`
        await run(upsert).catch(async (error: unknown) => {
          const state = sqlStateOf(error) ?? ''
          if (!NO_TABLE.has(state)) throw state === NO_RIGHT ? receiptsUnavailable(error) : error
          await createReceipts(db)
          await run(upsert)
        })
      }),
    get: (key, timeoutMs) => {
      const fresh = sql`created_at > now() - ${timeoutMs}::float8 * interval '1 millisecond'`
      return guard(() => change(key, sql`created_at = now()`, fresh))
    },
    delete: (key) => guard(async () => void (await change(key, sql`reply = null, expired = true`))),
  }
}

/** A key is as good as a password, so it is hashed. No batch's id has a control character. */
function idOf(key: string): string {
  return `\x01${createHash('sha256').update(key).digest('hex')}`
}

/** Where the table is missing or closed to this role, no session can have been stored. */
function noSession(error: unknown): undefined {
  const state = sqlStateOf(error) ?? ''
  if (!NO_TABLE.has(state) && state !== NO_RIGHT) throw error
}
