import type { DataTable } from '@valise/datatable'
import {
  answerBatch,
  freezeBatch,
  frozenBatch,
  markResent,
  planBatch,
  thawBatch,
  type BatchPlan,
  type FrozenBatch,
  type StoredError,
  type TableCore,
} from '@valise/datatable/internal'
import { ValiseError, type Transport } from '@valise/protocol'
import { messageOf, randomHex } from '@valise/protocol/internal'
import type { Keeper } from './keeper.js'

export interface ExchangeOptions {
  readonly transport: Transport
  /** The tables whose changes are sent. */
  readonly tables: readonly DataTable[]
  /** Related tables, which only follow replaced keys or finish an unanswered batch. */
  readonly others: readonly DataTable[]
  readonly keeper: Keeper
  readonly onError: FrozenBatch['onError']
  readonly signal?: AbortSignal
  /** What to note on the rows of a batch that the server refused whole, if anything. */
  readonly markRefused?: (error: ValiseError, rowCount: number) => StoredError | undefined
}

/** Statuses that any server or proxy gives to every copy of a request alike, with nothing applied. */
const ALWAYS_REFUSED = [400, 404, 405, 413, 415]

/**
 * Sends batches so that each is applied once. A batch is frozen and saved before it leaves, and
 * stays frozen, to be sent again as it is, until it is answered or known not to have been applied.
 */
export class Exchange {
  readonly #options: ExchangeOptions
  readonly #cores: readonly TableCore[]
  readonly #others: readonly TableCore[]

  constructor(options: ExchangeOptions) {
    this.#options = options
    this.#cores = options.tables.map(({ core }) => core)
    this.#others = options.others.map(({ core }) => core)
  }

  get hasUnanswered(): boolean {
    return this.#cores.some(({ origin }) => origin.batch)
  }

  plan(retryFailed: boolean, limit?: number): BatchPlan {
    return planBatch(this.#cores, { others: this.#others, retryFailed, limit })
  }

  async finishUnanswered(): Promise<void> {
    // Saving first also finds out whether another writer has dealt with the batch.
    await this.#options.keeper.commit(() => {
      markResent(this.#cores.flatMap(({ origin }) => this.#tablesStillIn(origin.batch)))
    })
    for (const { origin } of this.#cores) {
      if (origin.batch?.resent) await this.#send(origin.batch, false)
    }
  }

  /** Sends the rows that `choose` picks as one batch. Returns how many there were. */
  async sendNew(choose: () => BatchPlan['ready']): Promise<number> {
    const { keeper, onError } = this.#options
    let batch: FrozenBatch | undefined
    let count = 0
    await keeper.commit(
      () => {
        const rows = this.hasUnanswered ? [] : choose()
        count = rows.length
        batch = freezeBatch(rows, randomHex(16), onError)[0]?.origin.batch
      },
      () => thawBatch(this.#tablesStillIn(batch)),
    )
    if (batch) await this.#send(batch, true)
    return count
  }

  async #send(batch: FrozenBatch, isFirst: boolean): Promise<void> {
    const { transport, keeper, signal } = this.#options
    if (!isFirst && !transport.idempotent) {
      return this.#thaw(batch, unconfirmed('this server cannot be asked again'))
    }
    const payload = frozenBatch(this.#allTablesOf(batch))
    let reply
    try {
      reply = await transport.updateData(payload, { signal })
    } catch (error) {
      const count = payload.deltas.reduce((sum, { changes }) => sum + changes.length, 0)
      return this.#noReply(batch, error, isFirst, count)
    }
    const family = [...this.#cores, ...this.#others]
    await keeper.commit(() => answerBatch(this.#tablesStillIn(batch), reply, family))
  }

  async #noReply(
    batch: FrozenBatch,
    error: unknown,
    isFirst: boolean,
    count: number,
  ): Promise<void> {
    const { transport, keeper, markRefused } = this.#options
    if (error instanceof ValiseError) {
      if (error.code === 'receipt-expired' || error.code === 'batch-mismatch') {
        return this.#thaw(batch, unconfirmed(error.message))
      }
      const { applied, sent, status = 0 } = error.details
      const refused = applied === false || (isFirst && ALWAYS_REFUSED.includes(status))
      if (refused || (isFirst && sent === false)) {
        const mark = refused ? markRefused?.(error, count) : undefined
        await keeper.commit(() => {
          // Another writer of the briefcase may have sent a copy meanwhile, with better luck.
          const cores = this.#tablesStillIn(batch)
          const isOnlyCopy = cores.every(({ origin }) => !origin.batch?.resent)
          if (applied === false || isOnlyCopy) thawBatch(cores, mark)
        })
        throw error
      }
    }
    if (!transport.idempotent) await this.#thaw(batch, unconfirmed(messageOf(error)))
    throw error
  }

  #thaw(batch: FrozenBatch, error: StoredError | undefined): Promise<void> {
    return this.#options.keeper.commit(() => thawBatch(this.#tablesStillIn(batch), error))
  }

  #tablesStillIn(batch: FrozenBatch | undefined): TableCore[] {
    const given = [...this.#cores, ...this.#others]
    const known = [...given, ...given.flatMap(({ origin }) => origin.siblings)]
    return (batch?.tables ?? []).flatMap(
      (name) =>
        known.find((core) => core.name === name && core.origin.batch?.id === batch?.id) ?? [],
    )
  }

  #allTablesOf(batch: FrozenBatch): TableCore[] {
    const cores = this.#tablesStillIn(batch)
    if (cores.length === batch.tables.length) return cores
    const names = batch.tables.map((name) => `"${name}"`).join(', ')
    const message = `Changes to ${names} were sent together and not answered. Pass all of those tables, or their briefcase, to applyChanges.`
    throw new ValiseError('batch-unanswered', message)
  }
}

function unconfirmed(reason: string): StoredError {
  const message = `This change was sent, but whether it was applied is unknown (${reason}). Look at the server's rows, then resolve it: 'mine' sends it again and 'theirs' drops it.`
  return { code: 'unconfirmed', message }
}
