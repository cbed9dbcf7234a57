import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { ErrorObject } from '../model/exotic/error-object.js'
import { RegExpObject } from '../model/exotic/regexp-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { toText } from '../runtime/conversions.js'
import type { Boundary } from './boundary.js'
import { HostFunction } from './host-function.js'
import { HostWrapper } from './host-wrapper.js'

/** Copies a script's object out as plain data. Cycles and shared children are kept. */
export function exportObject(boundary: Boundary, top: EcmaScriptObject): unknown {
  const { root } = boundary
  const { budget } = root
  const copies = new Map<EcmaScriptObject, unknown>()

  function convert(value: ScriptValue, depth: number): unknown {
    budget.step(4)
    if (!isObject(value)) return boundary.toHost(value)
    if (value instanceof HostWrapper) return value.host
    if (value instanceof HostFunction) return value.callback
    if (value.isCallable) return boundary.callbackFor(value)
    if (copies.has(value)) return copies.get(value)
    budget.cap('maxNesting', depth)
    budget.allocate(128)
    if (value.className === 'Date') return new Date(Number(value.value))
    if (value.value !== undefined) return boundary.toHost(value.value)
    // As text, since the host's own matcher has no budget.
    if (value instanceof RegExpObject) return toText(root, value)
    if (value instanceof ErrorObject) return convertError(value)
    return value instanceof ArrayObject ? convertArray(value, depth) : convertObject(value, depth)
  }

  function convertError(error: ErrorObject): Error {
    budget.step(1000)
    const message = toText(root, error.get('message'))
    return Object.assign(new Error(message), { name: toText(root, error.get('name')) })
  }

  function convertArray(array: ArrayObject, depth: number): unknown[] {
    const { length } = array
    const copy: unknown[] = []
    budget.allocate(16 * length)
    copies.set(array, copy)
    for (let index = 0; index < length; index++)
      copy.push(convert(array.getIndex(index), depth + 1))
    return copy
  }

  function convertObject(object: EcmaScriptObject, depth: number): object {
    const copy = {}
    copies.set(object, copy)
    for (const name of object.names) {
      if (!object.getOwnProperty(name, false)?.enumerable) continue
      budget.allocate(64)
      const value = convert(object.get(name), depth + 1)
      if (name === 'then' && typeof value === 'function') {
        // The host's `await` would take it for a promise, and wait with no deadline.
        throw root.error('TypeError', 'An object with a "then" method cannot be passed to the host')
      }
      // Defined and not assigned, so that `__proto__` is a name like any other.
      Object.defineProperty(copy, name, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      })
    }
    return copy
  }

  return convert(top, 0)
}
