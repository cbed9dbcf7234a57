import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ErrorObject } from '../model/exotic/error-object.js'
import type { GlobalObject } from '../model/global-object.js'
import type { ScriptValue } from '../model/script-value.js'
import { ScriptError } from './script-error.js'
import type { SourcePosition } from './source-position.js'

const LONGEST_REASON = 10_000
/** The host captures a stack trace for each error, which takes as long as this many steps. */
const THROW_STEPS = 1000

/** A script's `throw` on its way up the stack: the only thing that a script's `catch` stops. */
export class ThrownError extends ScriptError {
  readonly #root: GlobalObject
  readonly #value: ScriptValue
  readonly #position: SourcePosition | undefined

  constructor(root: GlobalObject, value: ScriptValue) {
    root.budget.step(THROW_STEPS)
    const error = value instanceof ErrorObject ? value : undefined
    // An error that is caught and thrown again keeps the place where it began.
    const position = error ? (error.position ??= root.budget.position) : root.budget.position
    const { errorType, reason } = describe(value)
    root.budget.scan(reason)
    super('thrown', reason.slice(0, LONGEST_REASON), { position, errorType, cause: error?.cause })
    this.#root = root
    this.#value = value
    this.#position = position
  }

  /** What a script of `root` catches. No object crosses from one realm to another. */
  valueIn(root: GlobalObject): ScriptValue {
    if (root === this.#root) return this.#value
    const error = new ErrorObject(root, 'Error', this.reason)
    if (this.errorType !== undefined) error.addValue('name', this.errorType)
    error.position = this.#position
    error.cause = this.cause
    return error
  }
}

/** Reads data properties only, so that describing an error runs no script. */
function describe(value: ScriptValue): { errorType?: string; reason: string } {
  if (typeof value !== 'object' || value === null) return { reason: String(value) }
  const maker = value.getProperty('constructor')?.value
  const errorType =
    textOf(value, 'name') ??
    (typeof maker === 'object' && maker ? textOf(maker, 'name') : undefined)
  const reason = textOf(value, 'message') ?? value.toString()
  if (errorType !== undefined) value.root.budget.scan(errorType)
  return { errorType: errorType?.slice(0, 100), reason }
}

function textOf(object: EcmaScriptObject, name: string): string | undefined {
  const value = object.getProperty(name)?.value
  return typeof value === 'string' ? value : undefined
}
