import type { Delta, Schema } from '@valise/protocol'
import { tableNamed } from '@valise/protocol/internal'
import { TableTarget, UNRESTRICTED, type WriteGrant } from '../changes/table-target.js'
import type { WorkingChange } from '../changes/working-change.js'
import { WorkingDelta } from '../changes/working-delta.js'
import { fieldsOver, isOver, type ConstraintSide } from '../failures/constraint-columns.js'
import { isRejection } from '../failures/database-error.js'
import { explainRejection } from '../failures/explain-rejection.js'
import { refusalFromHandler } from '../failures/handler-error.js'
import { Refusal } from '../failures/refusal.js'
import { ruleFor } from '../ordering/stages.js'
import type {
  ProcessErrorEvent,
  ProcessingContext,
  ProcessorEvents,
} from '../processor/processor-events.js'
import type { ProcessorInternals } from '../processor/processor-internals.js'
import type { UpdateMode } from '../processor/processor-options.js'
import type { Connection } from '../statements/connection.js'
import type { Lessons } from './lessons.js'

/** How a request's deltas are to be applied. */
export interface ApplySettings {
  readonly schema: Schema
  readonly session: unknown
  readonly processor: (table: string) => ProcessorInternals
  /** `undefined` for a table that the caller may not know of. Left out, nothing is restricted. */
  readonly grant?: ((table: string) => WriteGrant | undefined) | undefined
  /** What holds where there is no `grant`. */
  readonly allowed?: WriteGrant
  readonly onError?: 'halt' | 'continue' | undefined
  /** For tables whose processor sets none. */
  readonly updateMode?: UpdateMode | undefined
  readonly beforeCommit?: ((context: ProcessingContext) => Promise<void>) | undefined
  readonly logError: (message: string, details: Record<string, unknown>) => void
}

/** What an attempt shares with those that its handlers start. */
export interface Scope {
  readonly context: ProcessingContext
  readonly connection: Connection
  /** Whether the transaction is ours, so that we may say when its constraints are checked. */
  readonly owned: boolean
  /** Whether `passiveTables` holds for the request. */
  readonly passive: boolean
  readonly changedTables: Set<string>
}

/** Thrown to undo an attempt and answer with the failures so far. */
export const HALT = Symbol('halt')
/** Thrown to undo an attempt and make another, which knows what this one has learnt. */
export const AGAIN = Symbol('again')

const MOST_RERUNS = 25

/**
 * One go at a request's deltas. A quick attempt sets no savepoints and reads nothing first, and at
 * any sign of trouble gives way to a careful one. Handlers see only careful attempts.
 */
export class Attempt {
  readonly deltas: readonly WorkingDelta[]
  readonly connection: Connection
  readonly careful: boolean

  constructor(
    readonly settings: ApplySettings,
    readonly scope: Scope,
    readonly lessons: Lessons,
    deltas: readonly Delta[],
  ) {
    this.connection = scope.connection
    this.deltas = deltas.map((delta) => {
      const table = tableNamed(settings.schema, delta.name)
      const grant = settings.grant?.(table.name) ?? settings.allowed ?? UNRESTRICTED
      const target = new TableTarget(table, settings.processor(table.name), grant, settings)
      return new WorkingDelta(delta, target, this.connection)
    })
    this.careful =
      lessons.careful ||
      settings.beforeCommit !== undefined ||
      this.deltas.some(({ target }) => target.processor.isObserved(target.table))
  }

  get changes(): WorkingChange[] {
    return this.deltas.flatMap((delta) => delta.changes)
  }

  /** Whether nothing but our own statements can write or check anything. */
  get alone(): boolean {
    return this.scope.passive && !this.careful
  }

  /** Whether the table's rows are read again once they are written. */
  rereads({ processor, sql }: TableTarget): boolean {
    const readable = sql.view !== undefined && sql.key.length > 0
    return processor.autoGenerateRefresh && readable && !(this.alone && sql.view === sql.target)
  }

  /** Gives way to a careful attempt, unless this is one. */
  needCare(): void {
    if (this.careful) return
    this.lessons.careful = true
    throw AGAIN
  }

  /** Runs work that may be refused, and returns what refused it once the work is undone. */
  async guard(work: () => Promise<unknown>): Promise<unknown> {
    try {
      await (this.careful ? this.connection.atomically(work) : work())
      return undefined
    } catch (error) {
      if (!(error instanceof Refusal || isRejection(error))) throw error
      this.needCare()
      return error
    }
  }

  /** Calls the handlers, turning what they throw into a `Refusal`. */
  async raise<Name extends keyof ProcessorEvents>(
    target: TableTarget,
    name: Name,
    event: ProcessorEvents[Name],
  ): Promise<void> {
    try {
      await target.processor.events.emitAsync(name, event)
    } catch (error) {
      throw refusalFromHandler(error, target)
    }
  }

  /** Fails changes that have left no trace, for what `guard` returned. It may halt the attempt. */
  async fail(changes: readonly WorkingChange[], reason: unknown): Promise<void> {
    this.needCare()
    if (changes.length === 0) return
    const refusal = await this.#explain(changes[0]!, reason)
    let halt = false
    for (const change of changes) halt = (await this.#report(change, refusal)) === 'halt' || halt
    if (halt) throw HALT
  }

  /** Fails changes that cannot be undone alone, so that all the others are undone with them. */
  async failLate(changes: readonly WorkingChange[], reason: unknown): Promise<never> {
    await this.fail(changes, reason)
    // The sender hears of the failures so far, so its next request gets further.
    if (++this.lessons.reruns > MOST_RERUNS) throw HALT
    this.lessons.rememberFailures(this.deltas)
    throw AGAIN
  }

  /** Whether the caller may know of a constraint on these columns. */
  reveals(side: ConstraintSide): boolean {
    const { schema, grant } = this.settings
    if (!grant) return true
    return schema.tables.some((table) => {
      const granted = isOver(table, side) ? grant(table.name) : undefined
      const names = fieldsOver(table, side).map((at) => table.fields[at]!.name)
      return (
        granted !== undefined &&
        names.length === side.columns.length &&
        !names.some((name) => granted.hiddenFields?.includes(name))
      )
    })
  }

  async #explain(change: WorkingChange, reason: unknown): Promise<Refusal> {
    let refusal = reason instanceof Refusal ? reason : Refusal.unexpected(reason)
    if (isRejection(reason)) refusal = await explainRejection(this, change, reason)
    if (refusal.failure.code === 'error') this.#log(change, refusal)
    return refusal
  }

  async #report(change: WorkingChange, refusal: Refusal): Promise<'halt' | 'continue'> {
    const { failure, message, cause: error } = refusal
    const { schema, onError = 'halt' } = this.settings
    const policy = ruleFor(schema, change.table.name, change.type)?.onFailure ?? onError
    if (policy === 'logAndContinue' && failure.code !== 'error') this.#log(change, refusal)
    change.fail(failure, message)
    const action = policy === 'halt' ? 'halt' : 'continue'
    const { target, delta } = change
    if (!target.processor.events.has('processError')) return action

    const facts = { delta, change, error, failure, message, action } as const
    const event: ProcessErrorEvent = { ...this.scope.context, ...facts }
    const thrown = await this.guard(() => this.raise(target, 'processError', event))
    change.message = event.message
    if (thrown === undefined) return event.action
    this.#log(change, thrown instanceof Refusal ? thrown : Refusal.unexpected(thrown))
    return 'halt'
  }

  #log({ table, type, recordId }: WorkingChange, { cause, message }: Refusal): void {
    const details = { table: table.name, type, recordId, error: cause ?? message }
    this.settings.logError('A change could not be applied.', details)
  }
}
