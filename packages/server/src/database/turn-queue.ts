import { ValiseError } from '@valise/protocol'

const LONGEST_IDLE_SECONDS = 30

/** Lets callers use one connection, one after another. */
export class TurnQueue {
  readonly #waiting: { begin(): void; giveUp(error: Error): void }[] = []
  #held = false
  #running = 0
  #watchdog: NodeJS.Timeout | undefined

  /**
   * Resolves when it is the caller's turn, which it must `release`. However long statements take,
   * it waits; but it rejects when the holder runs none for 30 seconds, as it may be waiting for us.
   */
  async take(): Promise<void> {
    if (this.#held) {
      await new Promise<void>((begin, giveUp) => {
        if (this.#waiting.push({ begin, giveUp }) === 1) this.#watch()
      })
    }
    this.#held = true
  }

  release(): void {
    const next = this.#waiting.shift()
    this.#held = next !== undefined
    this.#watch()
    next?.begin()
  }

  /** Runs one of the holder's statements. */
  async run<T>(statement: () => Promise<T>): Promise<T> {
    this.#running++
    this.#watch()
    try {
      return await statement()
    } finally {
      this.#running--
      this.#watch()
    }
  }

  #watch(): void {
    clearTimeout(this.#watchdog)
    if (this.#running > 0 || this.#waiting.length === 0) return
    this.#watchdog = setTimeout(() => {
      const message = `The database is unavailable: a transaction has kept PGlite's one connection idle for ${LONGEST_IDLE_SECONDS} seconds. Inside a transaction, query through that transaction.`
      const error = new ValiseError('database-unavailable', message)
      for (const waiter of this.#waiting.splice(0)) waiter.giveUp(error)
    }, LONGEST_IDLE_SECONDS * 1000)
  }
}
