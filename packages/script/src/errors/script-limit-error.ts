import { ScriptError } from './script-error.js'
import type { SourcePosition } from './source-position.js'

/** A spent budget. No script can catch it, and no `finally` block runs after it. */
export class ScriptLimitError extends ScriptError {
  override name = 'ScriptLimitError'
  /** The key in `ScriptLimits`, or the name of the quota. */
  readonly limit: string

  constructor(limit: string, allowance: number, position?: SourcePosition) {
    super(
      'limit-exceeded',
      `The script went over its "${limit}" limit of ${allowance}. Make it do less, or raise the limit`,
      { position },
    )
    this.limit = limit
  }
}
