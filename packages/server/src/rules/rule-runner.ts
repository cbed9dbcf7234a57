import type { ProcessingContext } from '@valise/business-processor'
import type { RuleLimits } from '@valise/rules'
import { RequestRules, type RuleEvent, type RuleScript } from '@valise/rules/internal'
import type { Identity } from '../access/session.js'
import type { Logger } from '../service/logger.js'
import { RuleTransaction, type Shapes } from './rule-transaction.js'

/** An event with a transaction, or one that follows it. */
type Occasion = ProcessingContext<Identity> | Pick<ProcessingContext<Identity>, 'session' | 'state'>

interface RequestState {
  readonly rules: RequestRules
  readonly shapes: Shapes
}

/** Runs scripts' handlers in the realms of the request that raised the event. */
export class RuleRunner {
  readonly #logger: Logger
  readonly #limits: RuleLimits | undefined
  readonly #requests = new WeakMap<Occasion['state'], RequestState>()

  constructor(logger: Logger, limits: RuleLimits | undefined) {
    this.#logger = logger
    this.#limits = limits
  }

  run(
    scripts: readonly RuleScript[],
    event: RuleEvent,
    occasion: Occasion,
    ...args: unknown[]
  ): Promise<unknown[]> {
    const { rules, shapes } = this.#request(occasion)
    if (!('transaction' in occasion)) return rules.run(scripts, event, args, {})
    const database = new RuleTransaction(occasion, shapes)
    return rules.run(scripts, event, args, { database, nested: occasion.nested })
  }

  /** The session as the request's scripts have left it, if they changed it. */
  changedSession(occasion: Occasion): object | undefined {
    return this.#request(occasion).rules.session.changed
  }

  #request({ state, session }: Occasion): RequestState {
    let request = this.#requests.get(state)
    if (!request) {
      const log = (message: string, script: string): void =>
        this.#logger.info(message, { script, userId: session.userId })
      const rules = new RequestRules({ session, log, limits: this.#limits })
      this.#requests.set(state, (request = { rules, shapes: new Map() }))
    }
    return request
  }
}

/** Whether any of the scripts has a handler for any of the events. */
export function anyHandles(scripts: readonly RuleScript[], ...events: RuleEvent[]): boolean {
  return scripts.some((script) => events.some((event) => script.events.has(event)))
}

/** Whether a validating handler said no. `return session.id && …` can give `null` or `''` for that. */
export function anyRefuses(answers: readonly unknown[]): boolean {
  return answers.some((answer) => answer !== undefined && !answer)
}
