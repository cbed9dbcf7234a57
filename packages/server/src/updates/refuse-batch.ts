import { ValiseError } from '@valise/protocol'
import { notApplied } from '@valise/protocol/internal'
import { NoReceiptsTable } from '../receipts/create-receipts.js'
import { claimReceipt } from '../receipts/receipt.js'
import { checkBatchId } from './accept-batch.js'
import type { UpdateContext } from './update-context.js'

const FREE = Symbol('free')

/**
 * The error for a batch that could not even be read, with `applied: false` only if its id is known
 * to have no receipt. It waits for an attempt under that id that is still running.
 */
export async function refuseBatch<Session>(
  { db, userId, receipts }: UpdateContext<Session>,
  id: string | undefined,
  error: ValiseError,
): Promise<ValiseError> {
  if (id === undefined || receipts === false) return notApplied(error)
  try {
    checkBatchId(id)
    await db.transaction().execute(async (transaction) => {
      const { claimed } = await claimReceipt(transaction, { userId, batchId: id })
      // Thrown so that the claim is rolled back.
      if (claimed) throw FREE
    })
    return error
  } catch (thrown) {
    const impossible = thrown instanceof ValiseError && thrown.details.applied === false
    return thrown === FREE || thrown instanceof NoReceiptsTable || impossible
      ? notApplied(error)
      : error
  }
}
