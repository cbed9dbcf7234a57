import { isDatabaseError } from '@valise/business-processor/internal'
import { ValiseError, type Delta } from '@valise/protocol'
import { sql, type Expression, type Kysely } from 'kysely'
import { NoReceiptsTable, receiptsUnavailable } from './create-receipts.js'
import { RECEIPT_VERSION } from './receipts-ddl.js'
import { replyFromText, replyToText } from './stored-reply.js'

export interface ReceiptKey {
  readonly userId: string
  readonly batchId: string
}

export type TextRow = Record<string, string | null>

const NO_TABLE = ['42P01', '3F000']
const UNUSABLE = ['42501', '42703']

/**
 * Takes a batch's id for this transaction, waiting for any other that holds it to end. Resolves
 * with the select list `alongside`, and a column `claimed` that is NULL if the id has a receipt.
 */
export async function claimReceipt(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  alongside: Expression<unknown> = sql`null`,
): Promise<TextRow> {
  try {
    const { rows } = await sql<TextRow>`
      with claim as (
        insert into valise.receipts (user_id, batch_id, version, payload_hash)
        values (${userId}, ${batchId}, ${RECEIPT_VERSION}, '')
        on conflict do nothing returning 'yes'::text)
      select ${alongside}, (select * from claim) as claimed`.execute(transaction.withoutPlugins())
    return rows[0]!
  } catch (error) {
    throw explained(error)
  }
}

/** Completes the receipt that this transaction claimed. */
export async function storeReply(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  hash: string,
  reply: readonly Delta[],
): Promise<void> {
  try {
    await sql`update valise.receipts set payload_hash = ${hash}, reply = ${replyToText(reply)}
      where user_id = ${userId} and batch_id = ${batchId}`.execute(transaction.withoutPlugins())
  } catch (error) {
    throw explained(error)
  }
}

/** The reply that a batch got before. Throws `batch-mismatch` or `receipt-expired`. */
export async function recordedReply(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  hash: string,
  retentionDays: number,
): Promise<Delta[]> {
  const { rows } = await sql<TextRow>`
    select version::text, payload_hash,
      case when created_at > now() - ${retentionDays}::float8 * interval '24 hours' then reply end as reply
    from valise.receipts
    where user_id = ${userId} and batch_id = ${batchId}`.execute(transaction.withoutPlugins())
  const [receipt] = rows
  if (receipt?.version !== String(RECEIPT_VERSION)) {
    const message = `This server cannot read the receipt of batch "${batchId}", which a newer one may have written. Send the batch again.`
    throw new ValiseError('receipts-unavailable', message)
  }
  if (receipt.payload_hash !== hash) {
    const message = `The id "${batchId}" was used before for other changes. Give each batch a new random id.`
    throw new ValiseError('batch-mismatch', message)
  }
  if (receipt.reply) return replyFromText(receipt.reply)
  const message = `Batch "${batchId}" was answered so long ago that the answer is gone, and it will not be applied again. Refresh the tables to see what became of its changes.`
  throw new ValiseError('receipt-expired', message)
}

function explained(error: unknown): unknown {
  const code = isDatabaseError(error) ? error.code : ''
  if (NO_TABLE.includes(code)) return new NoReceiptsTable('No receipts table', { cause: error })
  return UNUSABLE.includes(code) ? receiptsUnavailable(error) : error
}
