import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import { ValiseError, type TableRequest, type Transport } from '@valise/protocol'
import { Emitter } from '@valise/protocol/internal'
import { checkPolicy, failuresIn, type ConflictPolicy, type Failure } from '../apply/failure.js'
import { tableRequests } from '../fetch/fetch-tables.js'
import type { RemoteDataAdapter } from '../remote-data-adapter.js'
import type { AnyTables, TableName, TableOf, TableSpec, TableTypes } from '../table-types.js'
import { openTables } from './open-tables.js'
import { Rounds } from './rounds.js'
import { Saver } from './saver.js'
import { resolveTiming, Scheduler, type Timing } from './scheduler.js'
import { SharedKeeper } from './shared-keeper.js'
import { sameStatus, statusOf, type SyncStatus } from './sync-status.js'

/** What a `Sync` ties together, and how eagerly it works. */
export interface SyncOptions<Tables extends TableTypes<Tables> = AnyTables> extends Timing {
  readonly adapter: RemoteDataAdapter<Tables>
  readonly briefcase: Briefcase
  readonly tables: readonly TableSpec<Tables>[]
  readonly resolveConflicts?: ConflictPolicy
  /** Starts as after `pause`. */
  readonly paused?: boolean
}

/** The events of a `Sync`, each with what its handler gets. */
export interface SyncEvents {
  statusChanged: SyncStatus
}

/** Keeps tables saved in a briefcase and in step with the server, with or without a network. */
export class Sync<Tables extends TableTypes<Tables> = AnyTables> {
  readonly tables: readonly DataTable[]
  readonly #transport: Transport
  readonly #timing: Required<Timing>
  readonly #saver: Saver
  readonly #rounds: Rounds
  readonly #events = new Emitter<SyncEvents>()
  readonly #subscriptions: (() => void)[]
  #scheduler: Scheduler | undefined
  #status: SyncStatus | undefined
  #announced: SyncStatus | undefined
  #isStatusStale = true
  #isAnnouncing = false
  #isClosed = false

  private constructor(
    tables: readonly DataTable[],
    options: SyncOptions<Tables>,
    timing: Required<Timing>,
  ) {
    const { adapter, briefcase } = options
    const keeper = new SharedKeeper(briefcase, tables)
    const onActivity = (): void => this.#noteStatus()
    const { transport } = adapter
    this.tables = tables
    this.#transport = transport
    this.#timing = timing
    this.#saver = new Saver(keeper, timing.maxRetryDelayMs, onActivity)
    this.#rounds = new Rounds({
      transport,
      tables,
      briefcase,
      keeper,
      policy: options.resolveConflicts,
      onActivity,
    })
    this.#subscriptions = [
      briefcase.onForeignWrite(() => this.#saver.request()),
      ...tables.map(({ core }) =>
        core.notifier.onWritten(() => {
          this.#saver.request()
          this.#scheduler?.noteEdit()
          this.#noteStatus()
        }),
      ),
    ]
  }

  /** Needs the network only for tables that the briefcase does not have yet. */
  static async open<Tables extends TableTypes<Tables> = AnyTables>(
    options: SyncOptions<Tables>,
  ): Promise<Sync<Tables>> {
    const { adapter, briefcase, tables: specs, resolveConflicts, paused, ...rest } = options
    const timing = resolveTiming(rest)
    checkPolicy(resolveConflicts)
    // Row types exist for the compiler alone.
    const requests = tableRequests(specs as readonly (string | TableRequest)[])
    const sync = new Sync(await openTables(adapter.transport, briefcase, requests), options, timing)
    try {
      await sync.save()
    } catch (error) {
      sync.#release()
      throw error
    }
    if (!paused) sync.resume()
    return sync
  }

  table<Name extends TableName<Tables>>(name: Name): TableOf<Tables, Name> {
    const table = this.tables.find((each) => each.name === name)
    if (table) return table as never
    const message = `This Sync has no table "${name}". Its tables are: ${this.tables.map((each) => each.name).join(', ')}.`
    throw new ValiseError('unknown-table', message, { table: name })
  }

  /** The same object until something in it changes. */
  get status(): SyncStatus {
    if (this.#status && !this.#isStatusStale) return this.#status
    const status = statusOf(this.tables, {
      paused: !this.#scheduler,
      busy: this.#rounds.busy,
      saveError: this.#saver.error,
      exchangeError: this.#rounds.error,
    })
    this.#isStatusStale = false
    return (this.#status = this.#status && sameStatus(this.#status, status) ? this.#status : status)
  }

  /** The refused changes. Each waits until its row is edited, cancelled or resolved. */
  get failures(): Failure[] {
    return failuresIn(this.tables)
  }

  /** Returns the function that unsubscribes. */
  on<Name extends keyof SyncEvents>(
    name: Name,
    handler: (event: SyncEvents[Name]) => void,
  ): () => void {
    return this.#events.on(name, handler)
  }

  /** Resolves when every edit posted so far is in the briefcase. Edits are saved without it too. */
  async save(): Promise<void> {
    this.#checkOpen()
    await this.#saver.save()
  }

  /**
   * Sends what is pending and refreshes every table, even while paused. Rejects if the server did
   * not answer. `retryFailed` sends refused changes again as they are.
   */
  async syncNow(options: { readonly retryFailed?: boolean } = {}): Promise<void> {
    this.#checkOpen()
    this.#rounds.markStale()
    await this.#rounds.round({ ...options, announced: true })
  }

  /** Stops talking to the server. Edits are still saved. */
  pause(): void {
    this.#scheduler?.stop()
    this.#scheduler = undefined
    this.#noteStatus()
  }

  resume(): void {
    this.#checkOpen()
    this.#scheduler ??= new Scheduler(this.#transport, this.#rounds, this.#timing)
    this.#noteStatus()
  }

  /** Stops, and saves one last time. If that fails it rejects, stays open and keeps trying. */
  async close(): Promise<void> {
    if (this.#isClosed) return
    this.pause()
    await this.#rounds.abort()
    // A save can take in another tab's, which asks for one more.
    do await this.#saver.save()
    while (!this.#saver.isIdle)
    this.#release()
  }

  #release(): void {
    this.#isClosed = true
    this.#saver.stop()
    for (const unsubscribe of this.#subscriptions) unsubscribe()
    for (const { core } of this.tables) core.log.enabled = false
  }

  #checkOpen(): void {
    if (this.#isClosed) throw new ValiseError('invalid-state', 'This Sync is closed. Open another.')
  }

  /** Counting rows waits until a burst of edits is over. */
  #noteStatus(): void {
    this.#isStatusStale = true
    if (this.#isAnnouncing || !this.#events.has('statusChanged')) return
    this.#isAnnouncing = true
    queueMicrotask(() => {
      this.#isAnnouncing = false
      if (this.status === this.#announced) return
      this.#events.emit('statusChanged', (this.#announced = this.status))
    })
  }
}
