import { once } from 'node:events'
import type { Briefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync, ValiseError, type DataTable } from '@valise/client'
import { JsonDataStreamer } from '@valise/streamer-json'
import { TABLES } from './audited-database.js'
import type { Author } from './ledger.js'
import { Random } from './random.js'
import { User } from './user.js'
import type { World } from './world.js'

/** `automatic` and `paused` use `Sync`. `plain` calls `applyChanges` and `refresh` itself. */
export type Style = 'automatic' | 'paused' | 'plain'

const SAVES = { saved: 91, 'save failed': 5, 'crash before a save': 2, 'crash after a save': 2 }
const EXPECTED = ['unreachable', 'database-unavailable', 'storage-full', 'aborted']

/** A client's program from its start to its crash, after which it can neither save nor send. */
export class Program {
  tables: readonly DataTable[] = []
  isDead = false
  readonly user: User
  readonly #world: World
  readonly #author: Author
  readonly #briefcase: Briefcase
  readonly #adapter: RemoteDataAdapter
  readonly #random: Random
  readonly #death = new AbortController()
  readonly #died = once(this.#death.signal, 'abort')
  #sync: Sync | undefined
  #policy: User['policy'] | undefined
  #writing: Promise<unknown> = Promise.resolve()

  constructor(world: World, author: Author, briefcase: Briefcase) {
    const stream = (name: string): Random => new Random(world.seed, `${author.name} ${name}`)
    const fates = stream('network')
    this.#world = world
    this.#author = author
    this.#briefcase = briefcase
    this.#random = stream('program')
    this.user = new User(world, author, stream('user'))
    this.#adapter = new RemoteDataAdapter('http://127.0.0.1', {
      streamer: fates.chance(25) ? new JsonDataStreamer({ sendReducedDelta: true }) : undefined,
      fetch: async (url, init = {}) => {
        this.#death.signal.throwIfAborted()
        return world.network.fetch(author.name, fates, String(url), init)
      },
    })
  }

  async start(style: Style): Promise<void> {
    const [adapter, briefcase] = [this.#adapter, this.#briefcase]
    this.#policy = this.#random.chance(25) ? this.user.policy : undefined
    if (style !== 'plain') {
      this.#sync = await Sync.open({
        adapter,
        briefcase,
        tables: TABLES,
        paused: style === 'paused',
        resolveConflicts: this.#policy,
        pushDelayMs: 5,
        maxRetryDelayMs: 20,
      })
      this.tables = this.#sync.tables
    } else {
      this.tables = await Promise.all(TABLES.map((name) => briefcase.tableNamed(name)))
      briefcase.addTables(this.tables)
    }
    this.#endangerSaves()
  }

  /** Does one thing, and does not wait for what it starts. */
  act(): void {
    if (this.#sync?.status.saved) this.#world.ledger.saving(this.#author)()
    const deed = this.#random.weighted({ edit: 68, save: 8, exchange: 22, crash: 2 })
    if (deed === 'edit') this.user.act(this.tables)
    else if (deed === 'save') void this.#attempt(this.#save())
    else if (deed === 'exchange') void this.#attempt(this.#exchange())
    else this.crash('crash')
  }

  /** Saves, pushes and refreshes, unless the program ends first. */
  async settle(): Promise<void> {
    const work = async (): Promise<void> => {
      await this.#save()
      if (this.#sync) return this.#sync.syncNow()
      const options = { briefcase: this.#briefcase, onError: 'continue' } as const
      await this.#adapter.applyChanges(this.tables, options)
      await this.#adapter.refresh(this.tables)
    }
    this.#sync?.pause()
    this.user.post()
    // A save that was under way as the faults stopped can still crash, and then never returns.
    await Promise.race([this.#attempt(work()), this.#died])
  }

  crash(event?: string): void {
    if (event) this.#world.journal.note(event, this.#author.name)
    this.isDead = true
    this.#death.abort()
    this.#sync?.pause()
  }

  /** Resolves when a save that was under way at the crash is over. */
  async ended(): Promise<void> {
    await this.#writing
  }

  async #save(): Promise<void> {
    const saved = this.#world.ledger.saving(this.#author)
    await (this.#sync ? this.#sync.save() : this.#briefcase.writeBriefcase())
    saved()
  }

  async #exchange(): Promise<void> {
    const random = this.#random
    if (this.#sync) return this.#sync.syncNow({ retryFailed: random.chance(20) })
    if (random.chance(30)) return this.#adapter.refresh(this.tables)
    const saved = this.#world.ledger.saving(this.#author)
    await this.#adapter.applyChanges(random.chance(25) ? random.pick(this.tables)! : this.tables, {
      briefcase: this.#briefcase,
      onError: random.chance(30) ? 'halt' : 'continue',
      resolveConflicts: this.#policy,
    })
    saved()
  }

  async #attempt(work: Promise<void>): Promise<void> {
    try {
      await work
    } catch (error) {
      const code = error instanceof ValiseError ? error.code : ''
      if (this.isDead || EXPECTED.includes(code)) return
      // Without Sync, a writer that is told of another has to open the briefcase again.
      if (code === 'stale-briefcase' && !this.#sync) return this.crash('stale writer told')
      this.#world.ledger.report(`unexpected error: ${(error as Error).stack}`)
    }
  }

  #endangerSaves(): void {
    const write = this.#briefcase.writeBriefcase.bind(this.#briefcase)
    const random = new Random(this.#world.seed, `${this.#author.name} saves`)
    this.#briefcase.writeBriefcase = async () => {
      const fate = this.#world.hasFaults && !this.isDead ? random.weighted(SAVES) : 'saved'
      if (fate === 'crash before a save') this.crash(fate)
      if (fate === 'save failed') {
        this.#world.journal.note(fate, this.#author.name)
        throw new ValiseError('storage-full', 'The disk is full.')
      }
      if (!this.isDead) {
        const writing = write()
        this.#writing = writing.catch(() => {})
        await writing
        this.#world.journal.note('saved', this.#author.name)
      }
      if (fate === 'crash after a save') this.crash(fate)
      if (this.isDead) await new Promise(() => {})
    }
  }
}
