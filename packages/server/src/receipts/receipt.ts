import { isDatabaseError } from '@valise/business-processor/internal'
import { ValiseError, type Delta } from '@valise/protocol'
import { CompiledQuery, type Kysely } from 'kysely'
import { NoReceiptsTable, receiptsUnavailable } from './create-receipts.js'
import { RECEIPT_VERSION } from './receipts-ddl.js'
import { replyFromText, replyToText } from './stored-reply.js'

export interface ReceiptKey {
  readonly userId: string
  readonly batchId: string
}

const NO_TABLE = ['42P01', '3F000']
const UNUSABLE = ['42501', '42703']

/**
 * Takes a batch's id for this transaction, and says whether it was free. If another transaction
 * holds it, this waits for that one to end. `alongside` is a select list to run in the same trip.
 */
export async function claimReceipt(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  hash: string,
  alongside = 'null',
): Promise<boolean> {
  const claim = `
    with claim as (
      insert into valise.receipts (user_id, batch_id, version, payload_hash)
      values ($1, $2, ${RECEIPT_VERSION}, $3) on conflict do nothing returning 'yes'::text)
    select ${alongside}, (select * from claim) as claimed`
  try {
    return (await query(transaction, claim, [userId, batchId, hash]))[0]?.claimed === 'yes'
  } catch (error) {
    const code = isDatabaseError(error) ? error.code : ''
    if (NO_TABLE.includes(code)) throw new NoReceiptsTable('No receipts table', { cause: error })
    throw UNUSABLE.includes(code) ? receiptsUnavailable(error) : error
  }
}

/** Completes the receipt that this transaction claimed. */
export async function storeReply(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  reply: readonly Delta[],
): Promise<void> {
  const update = 'update valise.receipts set reply = $3 where user_id = $1 and batch_id = $2'
  await query(transaction, update, [userId, batchId, replyToText(reply)]).catch(
    (error: unknown) => {
      throw isDatabaseError(error) && UNUSABLE.includes(error.code)
        ? receiptsUnavailable(error)
        : error
    },
  )
}

/** The reply that a batch got before. Throws `batch-mismatch` or `receipt-expired`. */
export async function recordedReply(
  transaction: Kysely<unknown>,
  { userId, batchId }: ReceiptKey,
  hash: string,
  retentionDays: number,
): Promise<Delta[]> {
  const [receipt] = await query(
    transaction,
    `select version::text, payload_hash,
       case when created_at > now() - $3::float8 * interval '24 hours' then reply end as reply
     from valise.receipts where user_id = $1 and batch_id = $2`,
    [userId, batchId, retentionDays],
  )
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

type TextRow = Record<string, string | null>

async function query(db: Kysely<unknown>, sql: string, parameters: unknown[]): Promise<TextRow[]> {
  return (await db.withoutPlugins().executeQuery<TextRow>(CompiledQuery.raw(sql, parameters))).rows
}
