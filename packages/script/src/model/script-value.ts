import type { EcmaScriptObject } from './ecma-script-object.js'

export type ScriptPrimitive = undefined | null | boolean | number | string

/** Anything that a script can hold. */
export type ScriptValue = ScriptPrimitive | EcmaScriptObject

export function isObject(value: ScriptValue): value is EcmaScriptObject {
  return typeof value === 'object' && value !== null
}

export function isCallable(value: ScriptValue): value is EcmaScriptObject & { isCallable: true } {
  return typeof value === 'object' && value !== null && value.isCallable
}
