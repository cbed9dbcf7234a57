import { ScriptError } from './script-error.js'
import type { SourcePosition } from './source-position.js'

/** A script that cannot be loaded: it is malformed, or uses syntax that the engine leaves out. */
export class ScriptSyntaxError extends ScriptError {
  override name = 'ScriptSyntaxError'

  constructor(code: 'syntax' | 'unsupported-syntax', reason: string, position: SourcePosition) {
    super(code, reason, { position, errorType: 'SyntaxError' })
  }
}
