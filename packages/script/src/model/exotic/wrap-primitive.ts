import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { StringObject } from './string-object.js'

export function wrapPrimitive(
  root: GlobalObject,
  value: string | number | boolean,
): EcmaScriptObject {
  if (typeof value === 'string') return new StringObject(root, value)
  return wrap(root, typeof value === 'number' ? 'Number' : 'Boolean', value)
}

/** A `Date` for a time in milliseconds, which is clipped to the range of dates. */
export function wrapTime(root: GlobalObject, time: number): EcmaScriptObject {
  return wrap(root, 'Date', Math.abs(time) <= 8.64e15 ? Math.trunc(time) + 0 : NaN)
}

function wrap(
  root: GlobalObject,
  className: 'Number' | 'Boolean' | 'Date',
  value: number | boolean,
) {
  const object = new EcmaScriptObject(root, root.prototypeOf(className))
  object.className = className
  object.value = value
  return object
}
