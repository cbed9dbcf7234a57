import type { SourcePosition } from './source-position.js'

export interface ScriptErrorOptions {
  readonly position?: SourcePosition | undefined
  /** The script's own name for the fault, such as `TypeError`. */
  readonly errorType?: string | undefined
  readonly cause?: unknown
}

/**
 * The root of every error that this package raises. A value that a script throws and does not catch
 * has the code `thrown`; if it began as an error of a host function, that error is the `cause`.
 */
export class ScriptError extends Error {
  override name = 'ScriptError'
  /** A stable name for the kind of fault. Messages may change. */
  readonly code: string
  /** The message without the error's type and position. */
  readonly reason: string
  /** The script's own name for the fault, such as `TypeError`. */
  readonly errorType: string | undefined
  /** With `line` and `column`, which count from 1, the place of the fault if it has one. */
  readonly scriptName: string | undefined
  readonly line: number | undefined
  readonly column: number | undefined

  constructor(code: string, reason: string, options: ScriptErrorOptions = {}) {
    const { position, errorType, cause } = options
    const text = [errorType, reason].filter(Boolean).join(': ')
    const place = position ? ` (${position.scriptName}:${position.line}:${position.column})` : ''
    super(text + place, cause === undefined ? undefined : { cause })
    this.code = code
    this.reason = reason
    this.errorType = errorType
    this.scriptName = position?.scriptName
    this.line = position?.line
    this.column = position?.column
  }
}
