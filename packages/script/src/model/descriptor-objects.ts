import type { EcmaScriptObject } from './ecma-script-object.js'
import type { GlobalObject } from './global-object.js'
import { PropertyValue, type PropertyFields } from './property-value.js'
import { isCallable } from './script-value.js'

/** The object that `Object.getOwnPropertyDescriptor` would give for a property. */
export function writeDescriptor(root: GlobalObject, property: PropertyValue): EcmaScriptObject {
  const object = root.createObject()
  if (property.hasValue) object.addValue('value', property.value)
  if (property.writable !== undefined) object.addValue('writable', property.writable)
  if (property.hasGet) object.addValue('get', property.get)
  if (property.hasSet) object.addValue('set', property.set)
  if (property.enumerable !== undefined) object.addValue('enumerable', property.enumerable)
  if (property.configurable !== undefined) object.addValue('configurable', property.configurable)
  return object
}

/** Reads a descriptor as `Object.defineProperty` does. Getters can observe the order. */
export function readDescriptor(object: EcmaScriptObject): PropertyValue {
  const fields: PropertyFields = {}
  for (const name of ['enumerable', 'configurable', 'value', 'writable', 'get', 'set'] as const) {
    if (!object.hasProperty(name)) continue
    const value = object.get(name)
    if (name === 'value') fields.value = value
    else if (name !== 'get' && name !== 'set') fields[name] = Boolean(value)
    else if (value === undefined || isCallable(value)) fields[name] = value
    else throw object.root.error('TypeError', `A descriptor's "${name}" must be a function`)
  }
  return checkDescriptor(object.root, new PropertyValue(fields))
}

export function checkDescriptor(root: GlobalObject, descriptor: PropertyValue): PropertyValue {
  if (!descriptor.isAccessor || !descriptor.isData) return descriptor
  throw root.error('TypeError', 'A property cannot have both accessors and a value or "writable"')
}
