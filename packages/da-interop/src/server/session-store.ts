/** Where logins are kept. Servers that share a store share their sessions, and their logouts. */
export interface SessionStore {
  set(key: string, value: string, timeoutMs: number): Promise<void>
  /** The value, unless it has gone unused for longer than the timeout. Getting it counts as a use. */
  get(key: string, timeoutMs: number): Promise<string | undefined>
  delete(key: string): Promise<void>
}

const MOST_SESSIONS = 100_000

/** For one process. When it is full, the session that has been idle longest ends. */
export class MemorySessionStore implements SessionStore {
  /** In the order of their last use. */
  readonly #entries = new Map<string, { value: string; expires: number }>()

  async set(key: string, value: string, timeoutMs: number): Promise<void> {
    this.#entries.delete(key)
    this.#entries.set(key, { value, expires: Date.now() + timeoutMs })
    for (const [oldest, { expires }] of this.#entries) {
      if (expires > Date.now() && this.#entries.size <= MOST_SESSIONS) break
      this.#entries.delete(oldest)
    }
  }

  async get(key: string, timeoutMs: number): Promise<string | undefined> {
    const entry = this.#entries.get(key)
    if (!entry || entry.expires <= Date.now()) return undefined
    await this.set(key, entry.value, timeoutMs)
    return entry.value
  }

  async delete(key: string): Promise<void> {
    this.#entries.delete(key)
  }
}
