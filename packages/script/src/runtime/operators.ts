import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { BoundFunction } from '../model/functions/bound-function.js'
import type { GlobalObject } from '../model/global-object.js'
import { isCallable, isObject, type ScriptValue } from '../model/script-value.js'
import { spell, toNumber, toPrimitive, toPropertyName } from './conversions.js'

export function add(root: GlobalObject, left: ScriptValue, right: ScriptValue): string | number {
  const a = toPrimitive(left)
  const b = toPrimitive(right)
  if (typeof a !== 'string' && typeof b !== 'string') return Number(a) + Number(b)
  return root.budget.concatenate(spell(root, a), spell(root, b))
}

export function strictEquals(root: GlobalObject, a: ScriptValue, b: ScriptValue): boolean {
  if (typeof a === 'string' && typeof b === 'string' && a.length === b.length && a.length > 16) {
    root.budget.scan(a)
    root.budget.flatten(b)
  }
  return a === b
}

export function looseEquals(root: GlobalObject, a: ScriptValue, b: ScriptValue): boolean {
  if (a == null || b == null) return a == null && b == null
  if (typeof a === typeof b) return strictEquals(root, a, b)
  if (isObject(a) || isObject(b)) return looseEquals(root, toPrimitive(a), toPrimitive(b))
  return toNumber(root, a) === toNumber(root, b)
}

/** Negative, zero or positive as `left` is below, equal to or above `right`; else NaN. */
export function compare(root: GlobalObject, left: ScriptValue, right: ScriptValue): number {
  let a = toPrimitive(left, 'number')
  let b = toPrimitive(right, 'number')
  if (typeof a === 'string' && typeof b === 'string') {
    root.budget.scan(a)
    root.budget.scan(b)
    return a < b ? -1 : a === b ? 0 : 1
  }
  a = toNumber(root, a)
  b = toNumber(root, b)
  return a === b ? 0 : a - b
}

export function typeOf(value: ScriptValue): string {
  return isCallable(value) ? 'function' : typeof value
}

export function isIn(root: GlobalObject, key: ScriptValue, object: ScriptValue): boolean {
  if (isObject(object)) return object.hasProperty(toPropertyName(root, key))
  throw root.error('TypeError', 'The right side of "in" is not an object')
}

export function isInstance(root: GlobalObject, value: ScriptValue, maker: ScriptValue): boolean {
  for (; maker instanceof BoundFunction; maker = maker.target) root.budget.step(2)
  if (!isCallable(maker)) {
    throw root.error('TypeError', 'The right side of "instanceof" is not a function')
  }
  if (!isObject(value)) return false
  const prototype = maker.get('prototype')
  if (isObject(prototype)) return inherits(value, prototype)
  throw root.error('TypeError', 'The right side of "instanceof" has no prototype')
}

export function inherits(object: EcmaScriptObject, ancestor: EcmaScriptObject): boolean {
  for (let link = object.prototype; link !== null; link = link.prototype) {
    if (link === ancestor) return true
    object.root.budget.step(2)
  }
  return false
}
