import type { ScriptBudget } from '../budget/script-budget.js'
import type { SourcePosition } from '../errors/source-position.js'
import type { GlobalObject } from './global-object.js'

/** What a call runs in: a realm, and the budget that pays for it. */
export class ExecutionContext {
  readonly global: GlobalObject

  constructor(global: GlobalObject) {
    this.global = global
  }

  get budget(): ScriptBudget {
    return this.global.budget
  }

  /** The place that the running script has reached, if one is running. */
  get position(): SourcePosition | undefined {
    return this.budget.depth > 0 ? this.budget.position : undefined
  }
}
