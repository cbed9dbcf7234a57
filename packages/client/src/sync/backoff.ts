const FIRST_DELAY = 500

/** Delays that double up to a limit, with jitter so that clients do not come back all at once. */
export class Backoff {
  readonly #longest: number
  #failures = 0

  constructor(longest: number) {
    this.#longest = longest
  }

  next(): number {
    const delay = Math.min(FIRST_DELAY * 2 ** this.#failures++, this.#longest)
    return delay * (0.5 + Math.random() / 2)
  }

  reset(): void {
    this.#failures = 0
  }
}

/** Waits, or stops waiting when the signal aborts. */
export function sleep(delay: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer)
      signal.removeEventListener('abort', wake)
      resolve()
    }
    const timer = setTimeout(wake, signal.aborted ? 0 : delay)
    signal.addEventListener('abort', wake)
  })
}
