import { ScriptError } from '../errors/script-error.js'
import { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { ErrorObject } from '../model/exotic/error-object.js'
import { wrapTime } from '../model/exotic/wrap-primitive.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Boundary } from './boundary.js'
import type { HostCallback } from './host-function.js'
import { HostObject } from './host-object.js'

/** Copies the host's plain data into a realm. Cycles and shared children are kept. */
export function importValue(boundary: Boundary, top: unknown): ScriptValue {
  const { root } = boundary
  const { budget } = root
  let copies: Map<object, EcmaScriptObject> | undefined

  function refuse(what: string, advice: string): never {
    const position = root.context.position
    throw new ScriptError('unsupported-value', `A script cannot be given ${what}. ${advice}`, {
      position,
    })
  }

  function convert(value: unknown, depth: number, owner?: object): ScriptValue {
    budget.step(4)
    switch (typeof value) {
      case 'string':
        budget.allocateString(value.length)
        return value
      case 'bigint':
        if (Number.isSafeInteger(Number(value))) return Number(value)
        return refuse(`the bigint ${value}, which no number holds exactly`, 'Pass it as a string')
      case 'symbol':
        return refuse('a symbol', 'Pass a string')
      case 'function':
        // Any function can be called with unknown arguments; what it makes of them is its affair.
        return boundary.wrap(value as HostCallback, owner)
      case 'object':
        return value === null ? null : (copies?.get(value) ?? convertObject(value, depth))
      default:
        return value as number | boolean | undefined
    }
  }

  function convertObject(value: object, depth: number): EcmaScriptObject {
    if (value instanceof HostObject) return boundary.wrap(value)
    if (value instanceof Date) return wrapTime(root, value.getTime())
    if (value instanceof Error) return new ErrorObject(root, 'Error', value.message)
    if (value instanceof EcmaScriptObject) {
      if (value.root === root) return value
      refuse('an object of another realm', "Create it with this engine's global object")
    }
    budget.cap('maxNesting', depth)
    budget.step(12)
    copies ??= new Map()
    if (Array.isArray(value) || value instanceof Uint8Array) {
      const array = new ArrayObject(root)
      copies.set(value, array)
      for (const item of value) array.addElement(array.length, convert(item, depth + 1))
      return array
    }
    const prototype: unknown = Object.getPrototypeOf(value)
    if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
      refuse(
        `an instance of ${value.constructor?.name}`,
        'Pass plain data, or wrap it in a HostObject',
      )
    }
    const object = root.createObject()
    copies.set(value, object)
    for (const name of Object.keys(value)) {
      budget.cap('maxKeyLength', name.length)
      const property = Object.getOwnPropertyDescriptor(value, name)!
      if ('value' in property) object.addValue(name, convert(property.value, depth + 1, value))
      for (const kind of ['get', 'set'] as const) {
        if (property[kind])
          object.objectLiteralSet(name, kind, convert(property[kind], depth, value))
      }
    }
    return object
  }

  return convert(top, 0)
}
