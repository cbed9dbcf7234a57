import type { SourcePosition } from '../../errors/source-position.js'
import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { HIDDEN, PropertyValue } from '../property-value.js'

export type ErrorType =
  'Error' | 'EvalError' | 'RangeError' | 'ReferenceError' | 'SyntaxError' | 'TypeError' | 'URIError'

export class ErrorObject extends EcmaScriptObject {
  /** Where it was first thrown. */
  position: SourcePosition | undefined
  /** The host's error that this one stands for. Scripts cannot reach it. */
  cause: unknown

  constructor(root: GlobalObject, type: ErrorType, message?: string) {
    super(root, root.prototypeOf(type))
    this.className = 'Error'
    if (message !== undefined) this.store('message', PropertyValue.data(message, HIDDEN))
  }
}
