import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import type { Transport } from '@valise/protocol'
import type { ConflictPolicy } from '../apply/failure.js'
import { describeTables, loadRulesOf } from '../fetch/describe-tables.js'
import { refreshTables } from '../fetch/refresh-tables.js'
import { inTurn } from '../table-turns.js'
import { hasWork, pushChanges } from './push-changes.js'
import type { SharedKeeper } from './shared-keeper.js'
import { isOutage } from './sync-status.js'

export interface RoundsOptions {
  readonly transport: Transport
  readonly tables: readonly DataTable[]
  readonly briefcase: Briefcase
  readonly keeper: SharedKeeper
  readonly policy: ConflictPolicy | undefined
  /** Called when `busy` or `error` may have changed. */
  readonly onActivity: () => void
}

interface RoundOptions {
  readonly retryFailed?: boolean
  /** Shows as `busy` even if there is nothing to send. */
  readonly announced?: boolean
}

/** Talks to the server, one round at a time among all tabs: first push, then refresh. */
export class Rounds {
  /** Why the last round failed. */
  error: Error | undefined
  busy = false
  readonly #options: RoundsOptions
  readonly #stale = new Set<DataTable>()
  #controller = new AbortController()
  #isConnected = false

  constructor(options: RoundsOptions) {
    this.#options = options
  }

  markStale(names?: readonly string[]): void {
    for (const table of this.#options.tables) {
      if (names?.includes(table.name) ?? true) this.#stale.add(table)
    }
  }

  round(options: RoundOptions = {}): Promise<void> {
    const { tables, briefcase, onActivity } = this.#options
    const { signal } = this.#controller
    return inTurn(tables, async () => {
      if (this.#isConnected && this.#stale.size === 0 && !hasWork(tables)) return
      try {
        await briefcase.exclusively(() => this.#run(options, signal))
        this.error = undefined
      } catch (error) {
        this.#isConnected = false
        if (!signal.aborted) this.error = error instanceof Error ? error : new Error(String(error))
        throw error
      } finally {
        this.busy = false
        onActivity()
      }
    })
  }

  /** Ends the rounds that are running or waiting, and resolves when they are over. */
  async abort(): Promise<void> {
    this.#controller.abort()
    this.#controller = new AbortController()
    await inTurn(this.#options.tables, async () => {})
  }

  async #run(
    { retryFailed = false, announced = false }: RoundOptions,
    signal: AbortSignal,
  ): Promise<void> {
    const { transport, tables, keeper, policy, onActivity } = this.#options
    signal.throwIfAborted()
    await keeper.commit()
    this.busy = announced || hasWork(tables)
    onActivity()
    // A frozen batch can no longer be edited or cancelled, so none is frozen for a server that is
    // not known to be there. Any other retry starts with the request that failed: with a probe
    // first, a proxy that takes turns with a dead server would fail the same request for ever.
    const isFrozen = tables.some(({ core }) => core.origin.batch)
    const mayFreeze = !isFrozen && (retryFailed || hasWork(tables))
    if (!this.#isConnected && mayFreeze) await this.#connect(signal)
    try {
      await pushChanges({ transport, tables, keeper, policy, retryFailed, signal })
    } catch (error) {
      if (!isOutage(error) && !signal.aborted) await this.#refresh(signal)
      throw error
    }
    await this.#refresh(signal)
    if (!this.#isConnected) await this.#connect(signal)
  }

  async #connect(signal: AbortSignal): Promise<void> {
    const { transport, tables, keeper } = this.#options
    const schema = await transport.getSchema({ tables: tables.map(({ name }) => name), signal })
    await loadRulesOf(tables, schema)
    await keeper.commit(() => describeTables(tables, schema))
    this.#isConnected = true
  }

  async #refresh(signal: AbortSignal): Promise<void> {
    const { transport, keeper } = this.#options
    const stale = [...this.#stale]
    this.#stale.clear()
    try {
      await refreshTables(transport, stale, keeper, { signal })
    } catch (error) {
      for (const table of stale) this.#stale.add(table)
      throw error
    }
  }
}
