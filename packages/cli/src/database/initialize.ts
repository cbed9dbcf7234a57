import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { sql, type Kysely } from 'kysely'
import { codeOf } from '../files/file-errors.js'
import type { Statement } from './split-script.js'

/** "valise" in ASCII, as the key of an advisory lock. */
const LOCK = 0x76616c697365

const ANY_TABLE = sql`
  select from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
    and n.nspname !~ '^pg_' and n.nspname not in ('information_schema', 'valise')
    and not exists (
      select from pg_catalog.pg_depend d
      where d.classid = 'pg_catalog.pg_class'::regclass and d.objid = c.oid and d.deptype = 'e')
  limit 1`

/** Inside the transaction, so that it also reaches a connection behind a pooler. */
const FORGET_SETTINGS = sql`
  set constraints all immediate; reset session authorization; reset role; reset all; discard temp`

/**
 * Checks that the database answers. If it has no tables, runs the statements in one transaction.
 * Says whether they ran.
 */
export async function initialize<DB>(
  db: Kysely<DB>,
  statements: readonly Statement[] | undefined,
): Promise<boolean> {
  const found = await ANY_TABLE.execute(db).catch((cause: unknown) => {
    const reason = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause)
    const message = `The database is unavailable: ${reason}. Check that it is running, and the URL's host, port, user and database.`
    throw new ValiseError('database-unavailable', message, { cause })
  })
  if (!statements || found.rows.length > 0) return false

  let running: Statement | undefined
  try {
    const transaction = db.transaction().setIsolationLevel('read committed')
    return await transaction.execute(async (trx) => {
      // Of several servers that start together, one fills the database and the others wait.
      await sql`select pg_catalog.pg_advisory_xact_lock(${sql.lit(LOCK)})`.execute(trx)
      if ((await ANY_TABLE.execute(trx)).rows.length > 0) return false
      for (running of statements) await sql.raw(running.text).execute(trx)
      running = undefined
      await FORGET_SETTINGS.execute(trx)
      return true
    })
  } catch (cause) {
    throw initFailed(running, cause)
  }
}

function initFailed(statement: Statement | undefined, cause: unknown): ValiseError {
  const { position = 0, detail }: { position?: string | 0; detail?: string } = Object(cause)
  const before = statement?.text.slice(0, Number(position)) ?? ''
  const place = statement ? `line ${statement.line + before.split('\n').length - 1}` : 'its end'
  const isMissingOwner = codeOf(cause) === '42704' && messageOf(cause).startsWith('role ')
  const sentences = [
    `The init SQL failed at ${place}: ${messageOf(cause)}.`,
    detail,
    isMissingOwner && 'Make the dump with --no-owner --no-privileges.',
    'None of it was kept.',
  ]
  return new ValiseError('init-failed', sentences.filter(Boolean).join(' '), { cause })
}
