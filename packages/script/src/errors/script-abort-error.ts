import { ScriptError } from './script-error.js'

/**
 * Thrown by a host function to end the script at once. The script can neither catch it nor run a
 * `finally` block, and the caller of `run` or `call` receives the very same object.
 */
export class ScriptAbortError extends ScriptError {
  override name = 'ScriptAbortError'

  constructor(reason: string, options: { cause?: unknown } = {}) {
    super('aborted', reason, options)
  }
}
