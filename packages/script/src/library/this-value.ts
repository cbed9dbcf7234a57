import { EcmaScriptObject } from '../model/ecma-script-object.js'
import type { GlobalObject } from '../model/global-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { toText } from '../runtime/conversions.js'

interface Wrapped {
  Boolean: boolean
  Number: number
  String: string
}

/** The primitive that a method of `Boolean`, `Number` or `String` was called on. */
export function thisValue<Name extends keyof Wrapped>(
  root: GlobalObject,
  self: ScriptValue,
  className: Name,
): Wrapped[Name] {
  const value = isObject(self) && self.className === className ? self.value : self
  // The test on `typeof` is what the type says, in a form that the compiler cannot follow.
  if (typeof value === className.toLowerCase()) return value as Wrapped[Name]
  throw root.error('TypeError', `The receiver is not a ${className}`)
}

/** `Boolean.prototype` and `Number.prototype` are wrappers themselves. */
export function wrapperPrototype(
  root: GlobalObject,
  className: keyof Wrapped,
  value: boolean | number,
): EcmaScriptObject {
  return Object.assign(new EcmaScriptObject(root), { className, value })
}

/** The text that a generic method of strings was called on. */
export function thisText(root: GlobalObject, self: ScriptValue): string {
  if (self == null) throw root.error('TypeError', `A string method was called on ${self}`)
  return toText(root, self)
}
