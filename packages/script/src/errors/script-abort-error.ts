import { ScriptError } from './script-error.js'
import type { SourcePosition } from './source-position.js'

/**
 * Thrown by a host function to end the script at once. The script can neither catch it nor run a
 * `finally` block, and the caller of `run` or `call` receives the very same object. Pass
 * `engine.global.context.position` to have it name the place of the call.
 */
export class ScriptAbortError extends ScriptError {
  override name = 'ScriptAbortError'

  constructor(reason: string, options: { cause?: unknown; position?: SourcePosition } = {}) {
    super('aborted', reason, options)
  }
}
