import { BusinessProcessor } from '@valise/business-processor'
import { parseSchema, ValiseError, type Schema, type Transport } from '@valise/protocol'
import { checkOptionNames, Emitter, tableNamed } from '@valise/protocol/internal'
import { sql, type Kysely } from 'kysely'
import type { AccessPolicy } from '../access/access-policy.js'
import { parseLoginString } from '../access/parse-login-string.js'
import { checkedSession, grantsOf, resolvePolicy } from '../access/resolve-policy.js'
import { Rights } from '../access/rights.js'
import type { Identity, Session } from '../access/session.js'
import { sessionStore, type SessionStore } from '../access/session-store.js'
import { ChangeHints } from '../changes/change-hints.js'
import { retentionOf } from '../receipts/purge-receipts.js'
import { attachRules } from '../rules/attach-rules.js'
import type { UpdateOptions } from '../updates/update-context.js'
import type { Call } from './call.js'
import { checkStatements } from './check-statements.js'
import { reportedError } from './client-error.js'
import { resolveLimits, type Limits } from './limits.js'
import { jsonLogger, type Logger } from './logger.js'
import { refusing } from './refusing.js'
import { RunningCalls } from './running-calls.js'
import type { ServiceEvents } from './service-events.js'
import { SERVICE_OPTIONS, type DataServiceOptions } from './service-options.js'
import { ServiceTransport } from './service-transport.js'

/**
 * Serves a schema's tables and commands from a database, under an access policy. It keeps no state
 * between calls, so any number can run against one database.
 */
export class DataService<S extends Identity = Session> {
  /** The whole schema, with what clients may not see. */
  readonly schema: Schema
  readonly limits: Limits
  readonly logger: Logger
  /** Where logins can be kept for every server to see. Missing if the service keeps no receipts. */
  readonly sessions?: SessionStore
  readonly #db: Kysely<unknown>
  readonly #options: DataServiceOptions<S>
  readonly #policy: AccessPolicy<S>
  readonly #events = new Emitter<ServiceEvents<S>>()
  readonly #processors = new Map<string, BusinessProcessor<S>>()
  readonly #commandRules: Emitter<ServiceEvents<S>>
  readonly #hints: ChangeHints
  readonly #calls = new RunningCalls()

  /** Throws `invalid-schema` or `invalid-option`. It does not touch the database. */
  constructor(options: DataServiceOptions<S>) {
    if (options.db?.isTransaction !== false) {
      const message = 'A DataService needs "db": a Kysely instance, such as connect(url) returns.'
      throw new ValiseError('invalid-option', message)
    }
    // A subclass may have options of its own.
    if (new.target === DataService) checkOptionNames(options, SERVICE_OPTIONS)
    // Valise's statements name no table's type, so they run on a Kysely of any.
    this.#db = options.db as Kysely<unknown>
    this.#options = options
    this.#policy = resolvePolicy(options.access)
    this.schema = parseSchema(options.schema)
    checkStatements(this.schema)
    this.limits = resolveLimits(options.limits)
    retentionOf(options.receipts || {})
    this.logger = options.logger ?? jsonLogger({ level: 'warn' })
    if (options.receipts !== false)
      this.sessions = sessionStore(this.#db, (work) => this.#run(work))
    for (const processor of options.processors ?? []) this.#adopt(processor)
    const names = this.schema.tables.map(({ name }) => name)
    this.#hints = new ChangeHints(this.#db, names, this.logger)
    this.#events.on('afterCommit', ({ tables }) => this.#hints.publish(tables))
    this.#commandRules = attachRules(this, options.ruleLimits)
  }

  /** The processor that applies a table's changes. Throws `unknown-table`. */
  processor(table: string): BusinessProcessor<S> {
    return (
      this.#processors.get(table) ??
      this.#adopt(new BusinessProcessor<S>({ referencedDataTable: table }))
    )
  }

  /** Adds a handler, which may be async, and returns the function that removes it. */
  on<Name extends keyof ServiceEvents>(
    name: Name,
    handler: (event: ServiceEvents<S>[Name]) => unknown,
  ): () => void {
    return this.#events.on(name, handler)
  }

  /** The session that the policy gives a request. Rejects with `unauthenticated`. */
  authenticate(request: Request): Promise<S> {
    return this.#run(async () => {
      const session = await this.#policy.authenticate?.(request)
      return checkedSession(session, 'The request has no valid credentials. Sign in first.')
    })
  }

  /**
   * The session that the policy gives a user name and password, or a login string such as
   * `User=ann;Password=…`. Keeping it is up to the caller. Rejects with `unauthenticated`.
   */
  login(credentials: string | { userName: string; password: string }): Promise<S> {
    return this.#run(async () => {
      const session = await this.#policy.login?.(
        typeof credentials === 'string'
          ? parseLoginString(credentials)
          : { parameters: {}, ...credentials },
      )
      const event = { session: checkedSession(session, 'The user name or password is wrong.') }
      await refusing(this.#events.emitAsync('afterLogin', event))
      return event.session
    })
  }

  /** The service as a session sees it, with no HTTP between. The session is taken on trust. */
  transport(session: S, options?: UpdateOptions): Required<Transport> {
    return this.open(session, options)
  }

  /** @internal The transport, with what only the HTTP routes use. */
  open(session: S, updateOptions?: UpdateOptions): ServiceTransport<S> {
    return new ServiceTransport({
      hints: this.#hints,
      idempotent: this.#options.receipts !== false,
      updateOptions,
      run: ({ signal } = {}, work) =>
        this.#run(async () => work(await this.#callFor(session, signal)), signal),
    })
  }

  /** Resolves if the service is open and the database answers. */
  async checkHealth(): Promise<void> {
    await this.#run(() => sql`select 1`.execute(this.#db))
  }

  /** Refuses new calls, ends every watch, and resolves when the calls under way have finished. */
  async close(): Promise<void> {
    await Promise.all([this.#calls.close(), this.#hints.close()])
  }

  #adopt(processor: BusinessProcessor<S>): BusinessProcessor<S> {
    const table = processor.referencedDataTable
    if (table === undefined || this.#processors.has(table) || processor.serviceEvents) {
      const message =
        'Each processor needs a referencedDataTable of its own, and serves one service.'
      throw new ValiseError('invalid-option', message)
    }
    this.#processors.set(tableNamed(this.schema, table).name, processor)
    processor.serviceEvents = this.#events
    return processor
  }

  async #run<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      signal?.throwIfAborted()
      return await this.#calls.run(work)
    } catch (cause) {
      if (!signal?.aborted || cause !== signal.reason) throw reportedError(cause, this.logger)
      throw new ValiseError('aborted', 'The call was cancelled.', { cause })
    }
  }

  async #callFor(session: S, signal?: AbortSignal): Promise<Call<S>> {
    const { userId } = checkedSession(session, 'There is no session. Sign in first.')
    const { schema, limits, logger } = this
    const { isolationLevel, receipts } = this.#options
    const policy = this.#policy
    const rights = new Rights(schema, await grantsOf(policy, session, schema))
    return {
      ...{ db: this.#db, events: this.#events, schema, limits, logger, isolationLevel, receipts },
      ...{ session, userId, rights, signal },
      commandRules: this.#commandRules,
      grant: (table) => rights.findTable(table),
      processor: (table) => this.processor(table),
      onTransaction: policy.onTransaction && ((trx) => policy.onTransaction?.(trx, session)),
    }
  }
}
