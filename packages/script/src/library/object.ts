import { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import type { Native } from '../model/functions/native-function.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import { PropertyValue } from '../model/property-value.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { lengthOf, toCallable, toObject, toPropertyName } from '../runtime/conversions.js'
import { getMember } from '../runtime/member-access.js'
import { inherits, strictEquals } from '../runtime/operators.js'
import { toSequence } from '../runtime/to-sequence.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { method } from './members.js'
import { scriptObjectMembers } from './script-object-members.js'

function requireObject(root: GlobalObject, value: ScriptValue, role: string): EcmaScriptObject {
  if (isObject(value)) return value
  throw root.error('TypeError', `${role} must be an object`)
}

export function enumerableNames(object: EcmaScriptObject): string[] {
  return object.names.filter((name) => object.getOwnProperty(name, false)?.enumerable)
}

function descriptorFrom(root: GlobalObject, value: ScriptValue): PropertyValue {
  root.budget.step(60)
  return root.toPropertyDescriptor(requireObject(root, value, 'A property descriptor'))
}

function defineProperties(object: EcmaScriptObject, descriptors: ScriptValue): EcmaScriptObject {
  const source = toObject(object.root, descriptors)
  const changes = enumerableNames(source).map(
    (name) => [name, descriptorFrom(object.root, source.get(name))] as const,
  )
  for (const [name, descriptor] of changes) object.defineOwnProperty(name, descriptor)
  return object
}

function lock(freezes: boolean): LazyMember {
  return method(1, (root, _self, [object]) => {
    if (!isObject(object)) return object
    object.extensible = false
    for (const name of object.names) {
      root.budget.step(12)
      const fixesValue = freezes && object.getOwnProperty(name, false)?.isData
      object.defineOwnProperty(
        name,
        new PropertyValue({ configurable: false, writable: fixesValue ? false : undefined }),
      )
    }
    return object
  })
}

function isLocked(frozen: boolean): LazyMember {
  return method(1, (_root, _self, [object]) => {
    if (!isObject(object)) return true
    if (object.extensible) return false
    return object.names.every((name) => {
      const property = object.getOwnProperty(name, false)
      return !property?.configurable && !(frozen && property?.writable)
    })
  })
}

function listing(item: (object: EcmaScriptObject, name: string) => ScriptValue): LazyMember {
  return method(1, (root, _self, [value]) => {
    const object = toObject(root, value)
    return new ArrayObject(
      root,
      enumerableNames(object).map((name) => item(object, name)),
    )
  })
}

function ownProperty(
  root: GlobalObject,
  value: ScriptValue,
  key: ScriptValue,
): PropertyValue | undefined {
  const name = toPropertyName(root, key)
  return toObject(root, value).getOwnProperty(name, false)
}

export const objectToString: Native = (root, self) => {
  if (self == null) return self === null ? '[object Null]' : '[object Undefined]'
  return toObject(root, self).toString()
}

const definition = {
  name: 'Object',
  arity: 1,
  construct: (root, [value]) => (value == null ? root.createObject() : toObject(root, value)),
  createPrototype: (root) => new EcmaScriptObject(root, null),
  statics: {
    getPrototypeOf: method(1, (root, _self, [object]) => toObject(root, object).prototype),
    getOwnPropertyDescriptor: method(2, (root, _self, [object, name]) => {
      const property = toObject(root, object).getOwnProperty(toPropertyName(root, name))
      return property && root.fromPropertyDescriptor(property)
    }),
    getOwnPropertyNames: method(
      1,
      (root, _self, [object]) => new ArrayObject(root, toObject(root, object).names),
    ),
    create: method(2, (root, _self, [prototype, descriptors]) => {
      const object = root.createObject(
        prototype === null ? null : requireObject(root, prototype, 'A prototype'),
      )
      return descriptors === undefined ? object : defineProperties(object, descriptors)
    }),
    defineProperty: method(3, (root, _self, [target, name, descriptor]) => {
      const object = requireObject(root, target, 'The target')
      object.defineOwnProperty(toPropertyName(root, name), descriptorFrom(root, descriptor))
      return object
    }),
    defineProperties: method(2, (root, _self, [target, descriptors]) =>
      defineProperties(requireObject(root, target, 'The target'), descriptors),
    ),
    seal: lock(false),
    freeze: lock(true),
    preventExtensions: method(1, (_root, _self, [object]) => {
      if (isObject(object)) object.extensible = false
      return object
    }),
    isSealed: isLocked(false),
    isFrozen: isLocked(true),
    isExtensible: method(1, (_root, _self, [object]) => isObject(object) && object.extensible),
    keys: listing((_object, name) => name),
    values: listing((object, name) => object.get(name)),
    entries: listing((object, name) => new ArrayObject(object.root, [name, object.get(name)])),
    fromEntries: method(1, (root, _self, [list]) => {
      const entries = toSequence(root, list)
      const object = root.createObject()
      for (let index = 0; index < lengthOf(entries); index++) {
        const entry = requireObject(root, entries.getIndex(index), 'An entry')
        object.addValue(toPropertyName(root, entry.getIndex(0)), entry.getIndex(1))
      }
      return object
    }),
    assign: method(2, (root, _self, [target, ...sources]) => {
      const object = toObject(root, target)
      for (const value of sources) {
        if (value == null) continue
        const source = toObject(root, value)
        for (const name of enumerableNames(source)) object.put(name, source.get(name))
      }
      return object
    }),
    hasOwn: method(
      2,
      (root, _self, [object, name]) => ownProperty(root, object, name) !== undefined,
    ),
    is: method(2, (root, _self, [a, b]) =>
      typeof a === 'number' ? Object.is(a, b) : strictEquals(root, a, b),
    ),
  },
  members: {
    toString: method(0, objectToString),
    toLocaleString: method(0, (root, self) =>
      toCallable(root, getMember(root, self, 'toString', 0), 'toString').invoke(self, []),
    ),
    valueOf: method(0, (root, self) => toObject(root, self)),
    hasOwnProperty: method(1, (root, self, [name]) => ownProperty(root, self, name) !== undefined),
    isPrototypeOf: method(
      1,
      (root, self, [value]) => isObject(value) && inherits(value, toObject(root, self)),
    ),
    propertyIsEnumerable: method(
      1,
      (root, self, [name]) => ownProperty(root, self, name)?.enumerable ?? false,
    ),
  },
} satisfies Parameters<typeof builtinClass>[0]

export const objectClass: BuiltinClass = builtinClass(definition)

/** `Object` in a realm with `irScript` on. */
export const scriptObjectClass: BuiltinClass = builtinClass({
  ...definition,
  members: { ...definition.members, ...scriptObjectMembers },
})
