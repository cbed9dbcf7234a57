import type { DataTable } from '@valise/datatable'
import { planBatch, type StoredError } from '@valise/datatable/internal'
import type { ValiseError } from '@valise/protocol'
import { CONFLICT_ROUNDS } from '../apply/apply-changes.js'
import { Exchange, type ExchangeOptions } from '../apply/exchange.js'
import { resolveConflicts, type ConflictPolicy } from '../apply/failure.js'

export interface PushOptions extends Pick<
  ExchangeOptions,
  'transport' | 'tables' | 'keeper' | 'signal'
> {
  readonly policy: ConflictPolicy | undefined
  readonly retryFailed: boolean
}

/** Any other refusal, such as a lapsed session or a proxy's 404, is no row's fault and may pass. */
const ABOUT_THE_ROWS = [
  'limit-exceeded',
  'invalid-value',
  'unknown-field',
  'unknown-table',
  'forbidden',
]

/**
 * Sends every pending change that can go. When the server refuses a batch whole, for its size or
 * for something in it, ever smaller batches follow, until the refusal lands on a single row.
 */
export async function pushChanges({ policy, retryFailed, ...options }: PushOptions): Promise<void> {
  let limit = Infinity
  let lastCount = Infinity
  let refusal: ValiseError | undefined
  function markRefused(error: ValiseError, count: number): StoredError | undefined {
    if (!ABOUT_THE_ROWS.includes(error.code)) return undefined
    refusal = error
    // Rows that depend on each other in a circle do not get fewer.
    const isSmallest = count === 1 || count >= lastCount
    ;[limit, lastCount] = isSmallest ? [Infinity, Infinity] : [Math.ceil(count / 2), count]
    const code = error.code === 'forbidden' ? 'forbidden' : 'invalid'
    return isSmallest ? { code, message: error.message } : undefined
  }

  const exchange = new Exchange({ ...options, others: [], onError: 'continue', markRefused })
  for (let rounds = 0, retry = retryFailed; ; retry = false) {
    try {
      if (exchange.hasUnanswered) await exchange.finishUnanswered()
      const count = await exchange.sendNew(() => exchange.plan(retry, limit).ready)
      const resolved =
        policy && rounds++ < CONFLICT_ROUNDS && resolveConflicts(options.tables, policy)
      lastCount = Infinity
      if (!resolved && (count === 0 || limit === Infinity)) return
    } catch (error) {
      if (error !== refusal) throw error
    }
  }
}

/** Whether there is a batch to finish, or a change that is neither failed nor held. */
export function hasWork(tables: readonly DataTable[]): boolean {
  const cores = tables.map(({ core }) => core)
  if (cores.some(({ origin }) => origin.batch)) return true
  return planBatch(cores, { others: [], retryFailed: false }).ready.length > 0
}
