import { setTimeout as delay } from 'node:timers/promises'
import { ValiseError, type Delta } from '@valise/protocol'
import { isContention } from '../failures/database-error.js'
import { AGAIN, Attempt, type ApplySettings, type Scope } from './attempt.js'
import { Lessons } from './lessons.js'
import { runAttempt } from './run-attempt.js'

const MOST_RETRIES = 12

export interface Outcome {
  /** One for each delta, under all of its table's fields. */
  readonly reply: Delta[]
  /** Whether it halted. The changes are then undone, and the transaction is still usable. */
  readonly halted: boolean
}

/**
 * A request's deltas, through as many attempts as they need. Whoever holds the transaction calls
 * `attempt` in it and, when that rejects, rolls back and asks `retryAfter` whether to begin again.
 */
export class UpdateRun {
  readonly #settings: ApplySettings
  readonly #lessons = new Lessons()
  #retries = 0

  constructor(settings: ApplySettings) {
    this.#settings = settings
  }

  /** The deltas must be conformed to their tables' fields. */
  async attempt(scope: Scope, deltas: readonly Delta[]): Promise<Outcome> {
    const attempt = new Attempt(this.#settings, scope, this.#lessons, deltas)
    const halted = !(await runAttempt(attempt))
    return { reply: attempt.deltas.map((delta) => delta.reply()), halted }
  }

  /** Whether `retryAfter` would allow another attempt. */
  willRetry(error: unknown): boolean {
    return error === AGAIN || (isContention(error) && this.#retries < MOST_RETRIES)
  }

  /** Resolves when another attempt is due, or rejects if none should be made. */
  async retryAfter(error: unknown): Promise<void> {
    if (error === AGAIN) return
    if (!isContention(error)) throw error
    if (++this.#retries > MOST_RETRIES) {
      const message = `The changes lost to other transactions ${this.#retries} times running, and none was applied. Send them again.`
      throw new ValiseError('database-busy', message, { cause: error })
    }
    // A careful attempt locks its rows in one order.
    this.#lessons.careful = true
    await delay(Math.random() * Math.min(4 * 2 ** this.#retries, 500))
  }
}
