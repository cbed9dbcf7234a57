import { AccessFlags } from '../model/access-flags.js'
import { arrayIndex } from '../model/array-index.js'
import type { GlobalObject } from '../model/global-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { toObject, toPropertyName } from './conversions.js'

// Property access on any value. A primitive reads from its prototype without being wrapped.

export function getMember(
  root: GlobalObject,
  base: ScriptValue,
  name: string,
  flags: number,
): ScriptValue {
  if (isObject(base)) return base.get(name, flags)
  if (base == null) throw noProperties(root, 'read', base, name)
  if (typeof base !== 'string') {
    const prototype = root.prototypeOf(typeof base === 'number' ? 'Number' : 'Boolean')
    return prototype.getProperty(name)?.read(base)
  }
  if (name === 'length') return base.length
  const index = arrayIndex(name)
  if (index < 0 || index >= base.length) {
    return root.prototypeOf('String').getProperty(name)?.read(base)
  }
  root.budget.flatten(base)
  return base[index]
}

export function putMember(
  root: GlobalObject,
  base: ScriptValue,
  name: string,
  value: ScriptValue,
  flags: number,
): void {
  if (isObject(base)) return void base.put(name, value, flags)
  if (base == null) throw noProperties(root, 'set', base, name)
  const setter = toObject(root, base).getProperty(name)?.set
  if (setter) setter.invoke(base, [value])
  else if (flags & AccessFlags.Strict) {
    throw root.error('TypeError', `Cannot set property "${name}" of a ${typeof base}`)
  }
}

/** `base[key]`. */
export function getElement(
  root: GlobalObject,
  base: ScriptValue,
  key: ScriptValue,
  flags: number,
): ScriptValue {
  if (typeof key === 'number' && isObject(base)) return base.getIndex(key, flags)
  return getMember(root, base, elementName(root, base, key), flags)
}

/** `base[key] = value`. */
export function putElement(
  root: GlobalObject,
  base: ScriptValue,
  key: ScriptValue,
  value: ScriptValue,
  flags: number,
): void {
  if (typeof key === 'number' && isObject(base)) base.putIndex(key, value, flags)
  else putMember(root, base, elementName(root, base, key), value, flags)
}

/** The name that `base[key]` stands for. A key's `toString` is not run if there is no base. */
export function elementName(root: GlobalObject, base: ScriptValue, key: ScriptValue): string {
  return toPropertyName(root, base == null && isObject(key) ? key.toString() : key)
}

function noProperties(
  root: GlobalObject,
  verb: string,
  base: null | undefined,
  name: string,
): Error {
  return root.error('TypeError', `Cannot ${verb} property "${name}" of ${base}`)
}
