import { passiveTables, pinnedSettings } from '@valise/business-processor/internal'
import type { Delta } from '@valise/protocol'
import { sql, type Transaction } from 'kysely'
import { claimReceipt, type ReceiptKey, type TextRow } from '../receipts/receipt.js'
import type { UpdateContext } from './update-context.js'

/** What a batch's first statement finds out. */
export interface Beginning {
  /** `false` if the batch already has a receipt. */
  readonly fresh: boolean
  readonly passive: boolean
  /** The role that the service itself works as. */
  readonly role: string
}

/** Sets a batch's transaction up, and claims its receipt, in one round trip. */
export async function beginBatch<Session>(
  { limits, schema }: UpdateContext<Session>,
  transaction: Transaction<unknown>,
  deltas: readonly Delta[],
  claim: ReceiptKey | undefined,
): Promise<Beginning> {
  const timeout = limits.statementTimeoutMs
  const list = sql.join([
    pinnedSettings,
    // A set's estimated cost can bring on compilation that takes longer than the statement does.
    sql`set_config('jit', 'off', true)`,
    ...(timeout ? [sql`set_config('statement_timeout', ${String(timeout)}, true)`] : []),
    sql`${passiveTables(schema, deltas)} as passive, current_setting('role') as role`,
  ])
  const row = claim
    ? await claimReceipt(transaction, claim, list)
    : (await sql<TextRow>`select ${list}`.execute(transaction.withoutPlugins())).rows[0]!
  return { fresh: row.claimed !== null, passive: row.passive === 'true', role: String(row.role) }
}

/** Runs work under the service's hook, and then leaves any role that the hook took. */
export async function asCaller<Session, Result>(
  { onTransaction }: UpdateContext<Session>,
  transaction: Transaction<unknown>,
  { role }: Beginning,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!onTransaction) return work()
  await onTransaction(transaction)
  const result = await work()
  // Callers' roles have no rights to the receipts.
  await sql`select set_config('role', ${role}, true)`.execute(transaction.withoutPlugins())
  return result
}
