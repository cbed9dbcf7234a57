import { pinnedSettings } from '@valise/business-processor/internal'
import { sql, type Transaction } from 'kysely'
import { claimReceipt, type ReceiptKey } from '../receipts/receipt.js'
import type { UpdateContext } from './update-context.js'

export interface Claim extends ReceiptKey {
  readonly hash: string
}

/** Sets a batch's transaction up. Resolves with `false` if the batch already has a receipt. */
export async function beginBatch<Session>(
  { limits }: UpdateContext<Session>,
  transaction: Transaction<unknown>,
  claim: Claim | undefined,
): Promise<boolean> {
  // A set's estimated cost can bring on compilation that takes longer than the statement does.
  const settings = [pinnedSettings, sql`set_config('jit', 'off', true)`]
  const timeout = limits.statementTimeoutMs
  if (timeout) settings.push(sql`set_config('statement_timeout', ${String(timeout)}, true)`)
  if (claim) return claimReceipt(transaction, claim, claim.hash, sql.join(settings))
  await sql`select ${sql.join(settings)}`.execute(transaction.withoutPlugins())
  return true
}

/** Runs work under the service's hook, and then leaves any role that the hook took. */
export async function asCaller<Session, Result>(
  { onTransaction }: UpdateContext<Session>,
  transaction: Transaction<unknown>,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!onTransaction) return work()
  const db = transaction.withoutPlugins()
  const { rows } = await sql<{ role: string }>`select current_setting('role') as role`.execute(db)
  await onTransaction(transaction)
  const result = await work()
  // Callers' roles have no rights to the receipts.
  await sql`select set_config('role', ${rows[0]!.role}, true)`.execute(db)
  return result
}
