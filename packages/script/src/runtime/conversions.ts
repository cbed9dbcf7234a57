import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { wrapPrimitive } from '../model/exotic/wrap-primitive.js'
import type { GlobalObject } from '../model/global-object.js'
import {
  isCallable,
  isObject,
  type ScriptPrimitive,
  type ScriptValue,
} from '../model/script-value.js'

// ECMAScript's type conversions. Primitives are the host's own, so the host converts those.

const TEXT_FIRST = ['toString', 'valueOf']
const VALUE_FIRST = ['valueOf', 'toString']

export function toPrimitive(value: ScriptValue, hint?: 'number' | 'string'): ScriptPrimitive {
  if (!isObject(value)) return value
  const prefersText = hint === undefined ? value.className === 'Date' : hint === 'string'
  for (const name of prefersText ? TEXT_FIRST : VALUE_FIRST) {
    const method = value.get(name)
    if (!isCallable(method)) continue
    const result = method.invoke(value, [])
    if (!isObject(result)) return result
  }
  throw value.root.error('TypeError', 'Cannot convert the object to a primitive value')
}

export function toNumber(root: GlobalObject, value: ScriptValue): number {
  if (typeof value === 'number') return value
  const primitive = toPrimitive(value, 'number')
  if (typeof primitive === 'string') {
    root.budget.flatten(primitive)
    root.budget.step(4 + (primitive.length >> 1))
  }
  return Number(primitive)
}

export function toInteger(root: GlobalObject, value: ScriptValue): number {
  return Math.trunc(toNumber(root, value)) || 0
}

/** A string that is ready to be looked into. */
export function toText(root: GlobalObject, value: ScriptValue): string {
  const text = typeof value === 'string' ? value : spell(root, toPrimitive(value, 'string'))
  root.budget.flatten(text)
  return text
}

/** A primitive as a string. Finding the shortest digits of a fraction is slow. */
export function spell(root: GlobalObject, value: ScriptPrimitive): string {
  if (typeof value === 'number') root.budget.step((value | 0) === value ? 4 : 24)
  return String(value)
}

export function toPropertyName(root: GlobalObject, value: ScriptValue): string {
  const name = toText(root, value)
  if (name.length > root.budget.limits.maxKeyLength) throw root.budget.exceeded('maxKeyLength')
  root.budget.step(2 + (name.length >> 2))
  return name
}

export function toObject(root: GlobalObject, value: ScriptValue): EcmaScriptObject {
  if (value == null) throw root.error('TypeError', `Cannot convert ${value} to an object`)
  return isObject(value) ? value : wrapPrimitive(root, value)
}

/** The `length` of anything array-like. */
export function lengthOf(object: EcmaScriptObject): number {
  const length = toInteger(object.root, object.get('length'))
  return Math.min(Math.max(length, 0), Number.MAX_SAFE_INTEGER)
}

/** A position in `0…length`, where a negative one counts from the end. */
export function toOffset(
  root: GlobalObject,
  value: ScriptValue,
  length: number,
  fallback = 0,
): number {
  if (value === undefined) return fallback
  const offset = toInteger(root, value)
  return offset < 0 ? Math.max(length + offset, 0) : Math.min(offset, length)
}

export function toCallable(root: GlobalObject, value: ScriptValue, role: string): EcmaScriptObject {
  if (isCallable(value)) return value
  throw root.error('TypeError', `${role} is not a function`)
}
