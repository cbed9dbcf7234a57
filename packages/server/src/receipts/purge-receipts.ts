import { isDatabaseError } from '@valise/business-processor/internal'
import { ValiseError } from '@valise/protocol'
import { checkOptionNames } from '@valise/protocol/internal'
import { sql, type Kysely } from 'kysely'
import type { ReceiptOptions, UpdateContext } from '../updates/update-context.js'

const AT_ONCE = 500
const PAUSE_MS = 10 * 60_000

/** When each database is next worth a look. */
const due = new WeakMap<object, number>()

/** Throws `invalid-option` unless it is a positive number. */
export function retentionOf(options: ReceiptOptions = {}): number {
  checkOptionNames(options, ['retentionDays'])
  const { retentionDays = 30 } = options
  if (retentionDays > 0 && retentionDays <= 1e6) return retentionDays
  const message = `retentionDays must be above 0 and at most 1,000,000, not ${retentionDays}.`
  throw new ValiseError('invalid-option', message)
}

/**
 * Drops the replies of receipts older than the retention, and resolves with their number. Their ids
 * stay, so a late repeat is refused and never applied. A service does this by itself as it works.
 */
export async function purgeReceipts<DB>(db: Kysely<DB>, options?: ReceiptOptions): Promise<number> {
  for (let total = 0; ;) {
    const purged = await purgeSome(db, retentionOf(options))
    total += purged
    if (purged < AT_ONCE) return total
  }
}

/** A share of the purging, small enough for a request to wait for. It never rejects. */
export async function purgeIfDue(
  { db, logger }: Pick<UpdateContext, 'db' | 'logger'>,
  retentionDays: number,
): Promise<void> {
  if (Date.now() < (due.get(db) ?? 0)) return
  due.set(db, Date.now() + PAUSE_MS)
  try {
    if ((await purgeSome(db, retentionDays)) === AT_ONCE) due.delete(db)
  } catch (error) {
    logger.warn('Old receipts could not be purged', { error })
  }
}

async function purgeSome<DB>(db: Kysely<DB>, retentionDays: number): Promise<number> {
  try {
    const { numAffectedRows = 0n } = await sql`
      update valise.receipts set reply = null, expired = true
      where (user_id, batch_id) in (
        select user_id, batch_id from valise.receipts
        where not expired and created_at <= now() - ${retentionDays}::float8 * interval '24 hours'
        limit ${sql.lit(AT_ONCE)} for update skip locked)`.execute(db.withoutPlugins())
    return Number(numAffectedRows)
  } catch (error) {
    if (isDatabaseError(error) && error.code === '42P01') return 0
    throw error
  }
}
