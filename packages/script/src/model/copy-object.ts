import { EcmaScriptObject } from './ecma-script-object.js'
import { ArrayObject } from './exotic/array-object.js'
import { ErrorObject } from './exotic/error-object.js'
import { RegExpObject } from './exotic/regexp-object.js'
import { wrapPrimitive } from './exotic/wrap-primitive.js'
import { isObject } from './script-value.js'

/** Copies an object and its children, with their attributes and accessors. No getter is run. */
export function copyObject<T extends EcmaScriptObject>(original: T): T {
  const { budget } = original.root
  const copies = new Map<EcmaScriptObject, EcmaScriptObject>()

  function copy(source: EcmaScriptObject, depth: number): EcmaScriptObject {
    const known = copies.get(source)
    if (known) return known
    const target = emptyLike(source)
    if (!target) return source
    budget.cap('maxNesting', depth)
    copies.set(source, target)
    for (const name of source.names) {
      budget.step(12)
      const property = source.getOwnProperty(name)!.completed()
      if (isObject(property.value)) property.value = copy(property.value, depth + 1)
      target.defineOwnProperty(name, property)
    }
    target.className = source.className
    target.extensible = source.extensible
    return target
  }

  // `emptyLike` answers each kind of object with its own kind.
  return copy(original, 0) as T
}

/** An object of the same kind with no properties, or nothing for the kinds that are shared. */
function emptyLike(source: EcmaScriptObject): EcmaScriptObject | undefined {
  const { root, prototype } = source
  if (source instanceof ArrayObject) return new ArrayObject(root, [], prototype)
  if (source instanceof RegExpObject) return new RegExpObject(root, source.pattern)
  if (source instanceof ErrorObject) {
    return Object.assign(new ErrorObject(root, 'Error'), { prototype })
  }
  if (source.value != null) return Object.assign(wrapPrimitive(root, source.value), { prototype })
  const isData = root.isScriptObject(source) || source.constructor === EcmaScriptObject
  return isData ? root.createObject(prototype) : undefined
}
