import { ValiseError, type ErrorDetails } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { ScriptAbortError, ScriptError } from '@valise/script'
import type { RuleEvent } from './rule-events.js'
import type { RuleScript } from './rule-script.js'

/** What `fail` throws. No script can catch it. */
export class Failure extends ScriptAbortError {}

/**
 * What a handler's end means to its caller: `rule` for a refusal, whose text is for the user, and
 * `rule-error` for anything else, whose text is for the script's author and may quote any value.
 */
export function ruleError(
  error: unknown,
  script: RuleScript,
  event: RuleEvent,
  details: ErrorDetails = {},
): ValiseError {
  if (error instanceof Failure) return new ValiseError('rule', error.reason, details)
  // A change that this script made was refused by a rule in its turn.
  const inner = error instanceof ScriptError ? error.cause : error
  if (inner instanceof ValiseError && inner.code === 'rule') {
    return new ValiseError('rule', inner.message, details)
  }
  const message = `The rule ${event} of "${script.name}" failed. ${messageOf(error)}`
  return new ValiseError('rule-error', message, { ...details, cause: error })
}
