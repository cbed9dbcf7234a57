import type { Kysely } from 'kysely'
import type { StopListening } from '../database/backend.js'
import { listen } from '../database/listen.js'
import type { Logger } from '../service/logger.js'

const CHANNEL = 'valise_changes'

/** Passes on the names of changed tables, from this server's commits and from NOTIFY. */
export class ChangeHints {
  readonly #db: Kysely<unknown>
  readonly #tables: ReadonlySet<string>
  readonly #logger: Logger
  readonly #watchers = new Set<(tables: readonly string[]) => void>()
  #listening?: { readonly ready: Promise<void>; stop?: StopListening }
  #closed = false

  constructor(db: Kysely<unknown>, tables: readonly string[], logger: Logger) {
    this.#db = db
    this.#tables = new Set(tables)
    this.#logger = logger
  }

  publish(tables: readonly string[]): void {
    const known = tables.filter((table) => this.#tables.has(table))
    for (const watcher of this.#watchers) watcher(known)
  }

  /** Yields an empty list once it listens. Hints that come while the reader is busy are merged. */
  async *watch(signal: AbortSignal): AsyncGenerator<string[]> {
    const pending = new Set<string>()
    let wake = (): void => {}
    const watcher = (tables: readonly string[]): void => {
      for (const table of tables) pending.add(table)
      wake()
    }
    const onAbort = (): void => wake()
    if (this.#closed || signal.aborted) return
    this.#watchers.add(watcher)
    signal.addEventListener('abort', onAbort)
    try {
      await (this.#listening ??= this.#listen()).ready
      yield []
      while (!this.#closed && !signal.aborted) {
        const tables = [...pending]
        pending.clear()
        if (tables.length > 0) yield tables
        else await new Promise<void>((resolve) => (wake = resolve))
      }
    } finally {
      this.#watchers.delete(watcher)
      signal.removeEventListener('abort', onAbort)
    }
  }

  /** Ends every watch. */
  async close(): Promise<void> {
    this.#closed = true
    this.publish([])
    await this.#listening?.stop?.()
  }

  #listen(): { ready: Promise<void>; stop?: StopListening } {
    let stop: StopListening | undefined
    let lost = false
    const ready = new Promise<void>((resolve) => {
      const unlisten = listen(this.#db, CHANNEL, {
        onNotification: (payload) => this.publish(namesIn(payload) ?? [...this.#tables]),
        onListening: () => {
          // Anything may have changed while nobody was listening.
          if (lost) this.publish([...this.#tables])
          lost = false
          resolve()
        },
        onError: (error) => {
          if (!lost) this.#logger.warn('Not listening for changes; will keep trying', { error })
          lost = true
          resolve()
        },
      })
      if (!unlisten) return resolve()
      stop = () => unlisten().then(resolve)
    })
    return { ready, stop }
  }
}

function namesIn(payload: string): string[] | undefined {
  try {
    const names: unknown = JSON.parse(payload)
    return Array.isArray(names) ? names.map(String) : undefined
  } catch {
    return undefined
  }
}
