import type { Transport } from '@valise/protocol'
import { checkCount, checkOptionNames } from '@valise/protocol/internal'
import { Backoff } from './backoff.js'
import { watchChanges } from './watch-changes.js'

/** A longer one would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1

export interface Timing {
  /** How long to wait after an edit, so that a burst goes as one batch. 200 by default. */
  readonly pushDelayMs?: number
  /** The time between refreshes that no hint asked for. 30,000 by default. */
  readonly pollIntervalMs?: number
  /** The longest wait between tries while they fail. 30,000 by default. */
  readonly maxRetryDelayMs?: number
}

/** The defaults under the given timing. Throws `invalid-option`. */
export function resolveTiming(given: Timing): Required<Timing> {
  const { pushDelayMs = 200, pollIntervalMs = 30_000, maxRetryDelayMs = 30_000 } = given
  const timing = { pushDelayMs, pollIntervalMs, maxRetryDelayMs }
  checkOptionNames(given, Object.keys(timing))
  checkCount('pushDelayMs', pushDelayMs, 0)
  checkCount('pollIntervalMs', pollIntervalMs, 1)
  checkCount('maxRetryDelayMs', maxRetryDelayMs, 1)
  return timing
}

export interface Work {
  /** Sends what is pending, and refreshes the tables that were marked stale. */
  round(): Promise<void>
  /** Marks these tables, or all of them. */
  markStale(tables?: readonly string[]): void
}

/** Decides when to talk to the server: after edits, on hints, by the clock and after failures. */
export class Scheduler {
  readonly #work: Work
  readonly #timing: Required<Timing>
  readonly #backoff: Backoff
  readonly #stopped = new AbortController()
  #watching: AbortController | undefined
  #timer: ReturnType<typeof setTimeout> | undefined
  #state: 'idle' | 'running' | 'running-again' | 'backing-off' = 'idle'

  constructor(transport: Transport, work: Work, timing: Required<Timing>) {
    this.#work = work
    this.#timing = timing
    this.#backoff = new Backoff(timing.maxRetryDelayMs)
    const { signal } = this.#stopped
    const poll = setInterval(
      () => this.#wake(0, true),
      Math.min(timing.pollIntervalMs, LONGEST_TIMER_MS),
    )
    signal.addEventListener('abort', () => clearInterval(poll))
    if (typeof document !== 'undefined') {
      addEventListener('online', () => this.#hint(), { signal })
      document.addEventListener('visibilitychange', () => this.#watch(transport), { signal })
    }
    this.#watch(transport)
    this.#wake(0, true)
  }

  noteEdit(): void {
    this.#wake(this.#timing.pushDelayMs)
  }

  stop(): void {
    this.#stopped.abort()
    this.#watching?.abort()
    clearTimeout(this.#timer)
  }

  /** Hidden tabs do not listen: a browser has only six connections to a server over HTTP/1.1. */
  #watch(transport: Transport): void {
    this.#watching?.abort()
    if (typeof document !== 'undefined' && document.hidden) return
    this.#watching = new AbortController()
    const { signal } = this.#watching
    void watchChanges(
      transport,
      (tables) => this.#hint(tables),
      this.#timing.maxRetryDelayMs,
      signal,
    )
  }

  /** A sign of life from the network, which ends any wait after a failure. */
  #hint(tables?: readonly string[]): void {
    this.#work.markStale(tables)
    if (this.#state === 'backing-off' && tables === undefined) {
      clearTimeout(this.#timer)
      this.#timer = undefined
      this.#state = 'idle'
    }
    this.#wake(0)
  }

  #wake(delay: number, refreshAll = false): void {
    if (refreshAll) this.#work.markStale()
    if (this.#state === 'running') this.#state = 'running-again'
    if (this.#state === 'idle' && this.#timer === undefined) this.#runAfter(delay)
  }

  #runAfter(delay: number): void {
    if (!this.#stopped.signal.aborted)
      this.#timer = setTimeout(() => void this.#run(), Math.min(delay, LONGEST_TIMER_MS))
  }

  async #run(): Promise<void> {
    this.#timer = undefined
    this.#state = 'running'
    try {
      await this.#work.round()
      this.#backoff.reset()
      // `#wake` may have changed the state while the round ran.
      const again = (this.#state as string) === 'running-again'
      this.#state = 'idle'
      if (again) this.#wake(this.#timing.pushDelayMs)
    } catch {
      // The round has put its error in the status.
      this.#state = 'backing-off'
      this.#runAfter(this.#backoff.next())
    }
  }
}
