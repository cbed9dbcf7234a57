import { ValiseError } from '@valise/protocol'

/** Keeps count of the calls under way, so that a shutdown can wait for them. */
export class RunningCalls {
  readonly #calls = new Set<Promise<unknown>>()
  #closed = false

  /** Rejects with `service-unavailable` once `close` has been called. */
  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closed) {
      throw new ValiseError('service-unavailable', 'The service is shutting down. Try again.')
    }
    const call = work()
    this.#calls.add(call)
    try {
      return await call
    } finally {
      this.#calls.delete(call)
    }
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.allSettled(this.#calls)
  }
}
