import { ValiseError } from '@valise/protocol'
import { ScriptLimitError, type ScriptBudget, type ScriptEngine } from '@valise/script'
import { RuleSession } from '../objects/rule-session.js'
import { openRealm } from '../scripts/open-realm.js'
import { ruleBudget, type RuleLimits } from '../scripts/rule-budget.js'
import { ruleError } from '../scripts/rule-error.js'
import type { RuleEvent } from '../scripts/rule-events.js'
import type { RuleScript } from '../scripts/rule-script.js'
import { LocalDataAdapter, type RuleDatabase } from './local-data-adapter.js'

export interface RequestOptions {
  readonly session: object
  readonly limits?: RuleLimits
  readonly log: (message: string, script: string) => void
}

export interface EventScope {
  /** Missing where there is no transaction. */
  readonly database?: RuleDatabase
  readonly nested?: boolean
}

/** Without a bound, a runaway rule would cost a whole budget for each row of a batch. */
const MOST_OVERRUNS = 3

/**
 * The realms of one attempt at one request, which nothing else shares. Each event starts with a
 * full budget, and the events that its handlers bring about draw on the same one.
 */
export class RequestRules {
  readonly session: RuleSession
  readonly #options: RequestOptions
  readonly #budget: ScriptBudget
  readonly #realms = new Map<RuleScript, ScriptEngine>()
  /** The handlers that are running, outermost first. */
  readonly #calls: { readonly lda?: LocalDataAdapter; readonly nested: boolean }[] = []
  /** A spent budget throws one and the same error in every event that shares it. */
  readonly #overruns = new Set<ScriptLimitError>()

  constructor(options: RequestOptions) {
    this.#options = options
    this.#budget = ruleBudget(options.limits)
    this.session = new RuleSession(options.session)
  }

  /** Calls each script's handler in turn, and gives their results. Rejects as `ruleError` says. */
  async run(
    scripts: readonly RuleScript[],
    event: RuleEvent,
    args: readonly unknown[],
    scope: EventScope,
  ): Promise<unknown[]> {
    const outermost = this.#calls.length === 0
    if (outermost && (this.#overruns.size < MOST_OVERRUNS || !scope.database)) this.#budget.refill()
    const results = []
    for (const script of scripts) {
      try {
        if (script.events.has(event)) results.push(await this.#call(script, event, args, scope))
      } catch (error) {
        if (error instanceof ScriptLimitError) this.#overruns.add(error)
        throw ruleError(error, script, event)
      }
    }
    return results
  }

  async #call(
    script: RuleScript,
    event: RuleEvent,
    args: readonly unknown[],
    { database, nested = false }: EventScope,
  ): Promise<unknown> {
    const lda = database && new LocalDataAdapter(database, this.#budget)
    this.#calls.push({ lda, nested })
    try {
      const realm = this.#realms.get(script) ?? (await this.#open(script))
      realm.expose('isNestedEvent', nested)
      const result = realm.hasFunction(event) ? await realm.callAsync(event, ...args) : undefined
      lda?.throwIfBroken()
      if (lda?.hasChanges) await lda.applyChanges()
      return result
    } catch (error) {
      // The script's own error is the better one if it has the same cause, since it has a position.
      lda?.throwIfBroken(error instanceof Error ? error.cause : undefined)
      throw error
    } finally {
      await lda?.settled()
      this.#calls.pop()
      const outer = this.#calls.at(-1)
      if (outer) this.#realms.get(script)?.expose('isNestedEvent', outer.nested)
    }
  }

  async #open(script: RuleScript): Promise<ScriptEngine> {
    const realm = openRealm({
      budget: this.#budget,
      isServer: true,
      session: this.session.object,
      log: (message) => this.#options.log(message, script.name),
    })
    const lda = LocalDataAdapter.object(() => this.#currentAdapter())
    await realm.expose('lda', lda).runAsync(script.script)
    this.#realms.set(script, realm)
    return realm
  }

  #currentAdapter(): LocalDataAdapter {
    const lda = this.#calls.at(-1)?.lda
    if (lda) return lda
    throw new ValiseError('invalid-state', 'This event has no transaction, so lda cannot be used.')
  }
}
