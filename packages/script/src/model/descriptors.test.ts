import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  AccessFlags,
  EcmaScriptObject,
  GlobalObject,
  PropertyValue,
  ScriptError,
} from '../index.js'

// The same random operations go to our objects and to the host's, and nothing may tell them apart.

const name = fc.constantFrom('a', 'b', '0', '1', '2', '5', 'length', '__proto__')
const value = fc.constantFrom(undefined, 0, -0, 1, 3, NaN, 'text')
const accessor = fc.constantFrom(undefined, 0, 1)
const attributes = { enumerable: fc.boolean(), configurable: fc.boolean() }
const descriptor = fc.oneof(
  fc.record({ value, writable: fc.boolean(), ...attributes }, { requiredKeys: [] }),
  fc.record({ get: accessor, set: accessor, ...attributes }, { requiredKeys: [] }),
  fc.record({ value, get: accessor }, { requiredKeys: [] }),
)
const target = fc.nat(2)
const operation = fc.oneof(
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('define'), target, name, descriptor }) },
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('put'), target, name, value }) },
  { weight: 3, arbitrary: fc.record({ kind: fc.constantFrom('delete', 'get'), target, name }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant('inherit'), target, from: target }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('close'), target }) },
)

function outcome(action: () => unknown) {
  try {
    return action()
  } catch (error) {
    return error instanceof ScriptError ? error.errorType : (error as Error).name
  }
}

function withAccessors(fields, functions: unknown[]) {
  const entries = Object.entries(fields)
  return Object.fromEntries(
    entries.map(([key, v]) => [key, key === 'get' || key === 'set' ? functions[v] : v]),
  )
}

function show(fields, functions: unknown[]) {
  const { value, writable, enumerable, configurable, get, set } = fields
  return [value, writable, enumerable, configurable, functions.indexOf(get), functions.indexOf(set)]
}

function hostWorld() {
  const objects = [Object.create(null), Object.create(null), Object.setPrototypeOf([1, 2, 3], null)]
  const calls: unknown[] = []
  const functions = [0, 1].map(
    (id) =>
      function (this: unknown, ...args: unknown[]) {
        return calls.push([id, objects.indexOf(this), args])
      },
  )
  return {
    define: (o) =>
      Reflect.defineProperty(objects[o.target], o.name, withAccessors(o.descriptor, functions)),
    put: (o) => Reflect.set(objects[o.target], o.name, o.value),
    get: (o) => [o.name in objects[o.target], objects[o.target][o.name]],
    delete: (o) => Reflect.deleteProperty(objects[o.target], o.name),
    inherit: (o) => void Object.setPrototypeOf(objects[o.target], objects[o.from]),
    close: (o) => void Object.preventExtensions(objects[o.target]),
    state: () => [
      calls,
      objects.map((object) =>
        Object.getOwnPropertyNames(object).map((key) => [
          key,
          show(Object.getOwnPropertyDescriptor(object, key), functions),
        ]),
      ),
    ],
  }
}

function ourWorld() {
  const root = new GlobalObject()
  const objects = [
    new EcmaScriptObject(root, null),
    root.createObject(null),
    root.createArray([1, 2, 3]),
  ]
  objects[2].prototype = null
  const calls: unknown[] = []
  const functions = [0, 1].map((id) =>
    root.createFunction('f', (self, args) => calls.push([id, objects.indexOf(self), args])),
  )
  return {
    define: (o) =>
      objects[o.target].defineOwnProperty(
        o.name,
        new PropertyValue(withAccessors(o.descriptor, functions)),
        false,
      ),
    put(o) {
      const foretold = objects[o.target].canPut(o.name)
      const done = objects[o.target].put(o.name, o.value, AccessFlags.None)
      // Whether an array's length can shrink depends on the value, which `canPut` does not know.
      return o.name === 'length' || done === foretold ? done : 'canPut was wrong'
    },
    get: (o) => [objects[o.target].hasProperty(o.name), objects[o.target].get(o.name)],
    delete: (o) => objects[o.target].delete(o.name),
    inherit: (o) => void (objects[o.target].prototype = objects[o.from]),
    close: (o) => void (objects[o.target].extensible = false),
    state: () => [
      calls,
      objects.map((object) =>
        object.names.map((key) => [key, show(object.getOwnProperty(key), functions)]),
      ),
    ],
  }
}

test('descriptor operations do what they do on the host’s objects', () => {
  fc.assert(
    fc.property(fc.array(operation, { maxLength: 30, size: 'max' }), (operations) => {
      const [ours, hosts] = [ourWorld(), hostWorld()].map((world) => [
        operations.map((o) => outcome(() => world[o.kind](o))),
        world.state(),
      ])
      expect(ours).toEqual(hosts)
    }),
    { seed: 5, numRuns: 2000 },
  )
})
