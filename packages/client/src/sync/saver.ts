import { Backoff } from './backoff.js'
import type { SharedKeeper } from './shared-keeper.js'

/** Saves as soon as something has changed, once for all that changed during the last save. */
export class Saver {
  /** Why the last save failed. It is tried again by itself. */
  error: Error | undefined
  readonly #keeper: SharedKeeper
  readonly #backoff: Backoff
  readonly #onSettled: () => void
  #running: Promise<void> = Promise.resolve()
  #waiting: Promise<void> | undefined
  #unfinished = 0
  #retry: ReturnType<typeof setTimeout> | undefined

  constructor(keeper: SharedKeeper, longestDelay: number, onSettled: () => void) {
    this.#keeper = keeper
    this.#backoff = new Backoff(longestDelay)
    this.#onSettled = onSettled
  }

  /** No save is running or waiting for its turn. */
  get isIdle(): boolean {
    return this.#unfinished === 0
  }

  /** Resolves when all that has changed so far is durable. */
  save(): Promise<void> {
    if (this.#waiting) return this.#waiting
    this.#unfinished++
    const next = (this.#waiting = this.#running.then(() => this.#run()))
    this.#running = next.catch(() => {})
    return next
  }

  /** Like `save`, for a caller that learns of a failure through `error`. */
  request(): void {
    this.save().catch(() => {})
  }

  stop(): void {
    clearTimeout(this.#retry)
  }

  async #run(): Promise<void> {
    this.#waiting = undefined
    this.stop()
    try {
      await this.#keeper.commit()
      this.error = undefined
      this.#backoff.reset()
    } catch (error) {
      this.error = error instanceof Error ? error : new Error(String(error))
      this.#retry = setTimeout(() => this.request(), this.#backoff.next())
      throw error
    } finally {
      this.#unfinished--
      this.#onSettled()
    }
  }
}
