import { NativeFunction } from '../model/functions/native-function.js'
import type { GlobalObject } from '../model/global-object.js'
import { PropertyValue } from '../model/property-value.js'

const throwers = new WeakMap<GlobalObject, NativeFunction>()

/** The accessor behind strict mode's `callee`, `caller` and `arguments`: one function a realm. */
export function forbiddenProperty(root: GlobalObject, configurable: boolean): PropertyValue {
  let thrower = throwers.get(root)
  if (thrower === undefined) {
    const call = (): never => {
      throw root.error('TypeError', '"caller", "callee" and "arguments" are closed in strict mode')
    }
    throwers.set(root, (thrower = new NativeFunction(root, '', 0, { call })))
  }
  return new PropertyValue({ get: thrower, set: thrower, enumerable: false, configurable })
}
