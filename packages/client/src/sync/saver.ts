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
  #requests = 0
  #lastSaveMs = 0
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
    this.#requests++
    if (this.#waiting) return this.#waiting
    const turn =
      this.#unfinished++ > 0 ? this.#running.then(() => this.#outwaitBurst()) : this.#running
    const next = (this.#waiting = turn.then(() => this.#run()))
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

  /**
   * A save writes every pending row, so saving all through a long run of edits would take quadratic
   * time. While edits keep coming, they get as long as the last save took.
   */
  async #outwaitBurst(): Promise<void> {
    const end = performance.now() + this.#lastSaveMs
    for (let seen = 0; seen < this.#requests && performance.now() < end; await nextTask()) {
      seen = this.#requests
    }
  }

  async #run(): Promise<void> {
    this.#waiting = undefined
    this.stop()
    const start = performance.now()
    try {
      await this.#keeper.commit()
      this.error = undefined
      this.#backoff.reset()
    } catch (error) {
      this.error = error instanceof Error ? error : new Error(String(error))
      this.#retry = setTimeout(() => this.request(), this.#backoff.next())
      throw error
    } finally {
      this.#lastSaveMs = performance.now() - start
      this.#unfinished--
      this.#onSettled()
    }
  }
}

/** Not a timer, which a hidden tab would hold back. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel()
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close())
    port2.postMessage(undefined)
  })
}
