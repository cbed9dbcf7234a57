import type { ScriptBudget } from './budget/script-budget.js'
import type { ScriptLimits } from './budget/script-limits.js'
import { refuseUnknownOptions } from './errors/refuse-unknown-options.js'
import { ScriptError } from './errors/script-error.js'

/** What scripts in one engine, or one `GlobalObject`, may do and spend. */
export interface ScriptEngineOptions {
  /** Changes to the default limits. They apply afresh to each outermost `run` or `call`. */
  readonly limits?: Partial<ScriptLimits>
  /** A budget to share with other engines, in place of `limits`. */
  readonly budget?: ScriptBudget
  /** Turns on `eval` and `Function`, which use this engine and its budget. Off by default. */
  readonly allowEval?: boolean
  /** `false` leaves out `HasMember`, `RemoveMember`, `Copy` and `op_MissingMethod`. */
  readonly irScript?: boolean
  /** Makes a `Date`'s local time UTC in place of the host's, so that it is the same everywhere. */
  readonly utc?: boolean
}

const SWITCHES = ['allowEval', 'irScript', 'utc'] as const
const NAMES = ['limits', 'budget', ...SWITCHES]

/** Throws `invalid-option`. */
export function checkEngineOptions(options: ScriptEngineOptions): void {
  refuseUnknownOptions(options, NAMES)
  const odd = SWITCHES.find((name) => typeof (options[name] ?? false) !== 'boolean')
  if (odd) throw new ScriptError('invalid-option', `The option "${odd}" must be true or false`)
  if (options.budget && options.limits) {
    throw new ScriptError(
      'invalid-option',
      'Pass limits or a budget, not both: a budget has its own',
    )
  }
}
