import { setImmediate } from 'node:timers/promises'
import {
  openScope,
  UpdateRun,
  type ApplySettings,
  type Scope,
} from '@valise/business-processor/internal'
import type { Batch, Delta } from '@valise/protocol'
import type { Transaction } from 'kysely'
import {
  createReceipts,
  NoReceiptsTable,
  receiptsUnavailable,
} from '../receipts/create-receipts.js'
import { payloadHash } from '../receipts/payload-hash.js'
import { purgeIfDue, retentionOf } from '../receipts/purge-receipts.js'
import { recordedReply, storeReply, type ReceiptKey } from '../receipts/receipt.js'
import { acceptBatch, checkBatchId } from './accept-batch.js'
import { announceChanges } from './announce-changes.js'
import { asCaller, beginBatch } from './begin-batch.js'
import { briefReply } from './brief-reply.js'
import { contextOf, settingsFor } from './context-for.js'
import type { TransactionEvents, UpdateContext, UpdateOptions } from './update-context.js'
import { visibleReply } from './visible-reply.js'

export interface BatchOptions extends UpdateOptions {
  /** Answers with `briefReply`. */
  readonly brief?: boolean
}

/**
 * Applies a batch in one transaction, and resolves with one delta for each one sent. A batch with
 * an id is applied at most once: its receipt commits with its changes, or with its refusal, and a
 * repeat gets the same reply. It rejects with a `ValiseError`, or with the driver's own error.
 */
export async function applyBatch<Session>(
  context: UpdateContext<Session>,
  batch: Batch,
  options: BatchOptions = {},
): Promise<Delta[]> {
  checkBatchId(batch.id)
  return new BatchRun(context, batch, options).run()
}

class BatchRun<Session> {
  readonly #context: UpdateContext<Session>
  readonly #sent: readonly Delta[]
  readonly #accept: () => Delta[]
  readonly #settings: ApplySettings
  readonly #updates: UpdateRun
  readonly #claim: ReceiptKey | undefined
  readonly #retentionDays: number
  readonly #isBrief: boolean
  /** The current attempt's, once it has begun to apply changes. */
  #scope: Scope | undefined
  #committing = false
  #hash: string | undefined

  constructor(context: UpdateContext<Session>, batch: Batch, options: BatchOptions) {
    const { events, receipts, userId } = context
    let deltas: Delta[] | undefined
    this.#context = context
    this.#sent = batch.deltas
    this.#isBrief = options.brief === true
    this.#accept = () => (deltas ??= acceptBatch(context, batch, options))
    this.#settings = {
      ...settingsFor(context),
      onError: batch.onError,
      updateMode: options.updateMode,
      beforeCommit: events.has('beforeCommit')
        ? (shared) => events.emitAsync('beforeCommit', contextOf(context, { context: shared }))
        : undefined,
    }
    this.#updates = new UpdateRun(this.#settings)
    this.#retentionDays = retentionOf(receipts || {})
    if (receipts !== false && batch.id !== undefined) {
      this.#claim = { userId, batchId: batch.id }
    }
  }

  async run(): Promise<Delta[]> {
    const { db, isolationLevel } = this.#context
    const plain = db.transaction()
    const builder = isolationLevel ? plain.setIsolationLevel(isolationLevel) : plain
    for (let created = false; ;) {
      try {
        const { reply, halted } = await builder.execute((transaction) => this.#attempt(transaction))
        if (halted) await this.#afterRollback(false)
        else await this.#afterCommit()
        if (this.#claim) await purgeIfDue(this.#context, this.#retentionDays)
        return reply
      } catch (error) {
        if (error instanceof NoReceiptsTable) {
          if (created) throw receiptsUnavailable(error.cause)
          await createReceipts(db)
          created = true
        } else {
          const willRetry = this.#updates.willRetry(error)
          // A COMMIT that got no answer may have gone either way.
          if (willRetry || !this.#committing) await this.#afterRollback(willRetry)
          await this.#updates.retryAfter(error)
        }
      }
    }
  }

  async #attempt(transaction: Transaction<unknown>): Promise<{ reply: Delta[]; halted: boolean }> {
    const [context, claim] = [this.#context, this.#claim]
    const visible = (delta: Delta): Delta => visibleReply(delta, context.grant(delta.name))
    this.#scope = undefined
    this.#committing = false
    const beginning = await beginBatch(context, transaction, this.#sent, claim)
    if (claim && !beginning.fresh) {
      const reply = await recordedReply(transaction, claim, this.#hashed(), this.#retentionDays)
      // The caller's rights may have narrowed since.
      return { reply: reply.map(visible), halted: false }
    }

    const deltas = this.#accept()
    // Hashed while the database works on the first statement.
    if (claim)
      setImmediate()
        .then(() => this.#hashed())
        .catch(() => {})
    const { reply: whole, halted } = await asCaller(context, transaction, beginning, () => {
      this.#scope = openScope(this.#settings, transaction, {
        owned: true,
        passive: beginning.passive,
      })
      return this.#updates.attempt(this.#scope, deltas)
    })
    const full = whole.map(visible)
    const reply = this.#isBrief ? full.map(briefReply) : full
    if (claim) await storeReply(transaction, claim, this.#hashed(), reply)
    this.#committing = true
    return { reply, halted }
  }

  #hashed(): string {
    return (this.#hash ??= payloadHash(this.#sent, this.#context.schema))
  }

  async #afterCommit(): Promise<void> {
    const { db, schema, session, logger } = this.#context
    if (!this.#scope) return
    const { changedTables, context } = this.#scope
    const tables = [...changedTables]
    await announceChanges(db, tables, logger)
    await this.#tell('afterCommit', { session, schema, state: context.state, tables })
  }

  async #afterRollback(willRetry: boolean): Promise<void> {
    const { schema, session } = this.#context
    const state = this.#scope?.context.state
    this.#scope = undefined
    if (state) await this.#tell('afterRollback', { session, schema, state, willRetry })
  }

  async #tell<Name extends 'afterCommit' | 'afterRollback'>(
    name: Name,
    event: TransactionEvents<Session>[Name],
  ): Promise<void> {
    const { events, logger } = this.#context
    await events.emitAsync(name, event).catch((error: unknown) => {
      logger.error(`A handler of ${name} failed`, { error })
    })
  }
}
