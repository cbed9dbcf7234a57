import { expect, test } from 'vitest'
import {
  AccessFlags,
  EcmaScriptObject,
  GlobalObject,
  PropertyValue,
  ScriptEngine,
  type ExecutionContext,
  type ScriptValue,
} from '../index.js'

const typeError = expect.objectContaining({ code: 'thrown', errorType: 'TypeError' })

test('a new object is extensible, of class Object, and inherits from its realm', () => {
  const root = new GlobalObject()
  const object = new EcmaScriptObject(root)
  expect([object.extensible, object.className, object.value, String(object)]).toEqual([
    true,
    'Object',
    undefined,
    '[object Object]',
  ])
  expect(object.prototype).toBe(root.objectPrototype)
  expect(object.root).toBe(root.root)
  object.className = 'Invoice'
  expect(EcmaScriptObject.callHelper(root.context, 'toString', object)).toBe('[object Invoice]')
})

test('addValue and addValues write straight into the bag', () => {
  const object = new EcmaScriptObject(new GlobalObject())
  object.extensible = false
  expect(object.addValue('b', 1).addValues(['a', '7'], [2, 3])).toBe(object)
  expect(object.names).toEqual(['7', 'b', 'a'])
  expect(object.values.get('a')).toMatchObject({
    value: 2,
    writable: true,
    enumerable: true,
    configurable: true,
  })
  expect(() => object.addValues(['x'], [])).toThrow(/1 names and 0 values/)
})

test('a refusal throws or returns false, as asked', () => {
  const object = new EcmaScriptObject(new GlobalObject())
  object.defineOwnProperty('id', new PropertyValue({ value: 1 }))
  expect(() => object.put('id', 2)).toThrow(typeError)
  expect(() => object.delete('id', true)).toThrow(typeError)
  expect(() => object.defineOwnProperty('id', PropertyValue.data(2))).toThrow(typeError)
  expect([object.put('id', 2, AccessFlags.None), object.delete('id'), object.get('id')]).toEqual([
    false,
    false,
    1,
  ])
})

test('a circular prototype is refused', () => {
  const root = new GlobalObject()
  const parent = new EcmaScriptObject(root)
  const child = new EcmaScriptObject(root, parent)
  expect(() => (parent.prototype = child)).toThrow(/circular/)
  expect(() => (parent.prototype = parent)).toThrow(typeError)
  expect(parent.prototype).toBe(root.objectPrototype)
})

test('getNames lists inherited names, hides shadowed ones and skips those deleted meanwhile', () => {
  const root = new GlobalObject()
  const object = new EcmaScriptObject(root, root.createObject().addValues(['up', 'hidden'], [1, 2]))
  object.addValues(['a', 'b'], [1, 2]).defineOwnProperty('hidden', new PropertyValue({ value: 0 }))
  expect(object.intGetNames()).toEqual(['a', 'b', 'up'])
  const names = object.getNames()
  object.addValue('late', 1).delete('b')
  expect([...names]).toEqual(['a', 'up'])
})

test('descriptors are classified, and go to objects and back', () => {
  const root = new GlobalObject()
  const get = root.createFunction('get', () => 1)
  const all = [{ value: undefined }, { get }, { enumerable: true }].map(
    (fields) => new PropertyValue(fields),
  )
  expect(
    all.map((one) => [
      root.isDataDescriptor(one),
      root.isAccessorDescriptor(one),
      root.isGenericDescriptor(one),
    ]),
  ).toEqual([
    [true, false, false],
    [false, true, false],
    [false, false, true],
  ])
  for (const one of all)
    expect(root.toPropertyDescriptor(root.fromPropertyDescriptor(one))).toEqual(one)
  expect(() => root.toPropertyDescriptor(root.createObject().addValue('get', 1))).toThrow(typeError)
})

test('objectLiteralSet pairs a getter with a setter', () => {
  const root = new GlobalObject()
  let kept: ScriptValue
  const object = root
    .createObject()
    .objectLiteralSet(
      'x',
      'get',
      root.createFunction('get', () => `<${kept}>`),
    )
    .objectLiteralSet(
      'x',
      'set',
      root.createFunction('set', (_self, [value]) => (kept = value)),
    )
  object.put('x', 5)
  expect(object.get('x')).toBe('<5>')
})

test('only a subclass can be called or constructed', () => {
  class Doubler extends EcmaScriptObject {
    override call(_context: ExecutionContext, value: ScriptValue) {
      return Number(value) * 2
    }
    override construct(context: ExecutionContext, value: ScriptValue) {
      return context.global
        .createObject()
        .addValues(['value', 'line'], [value, context.position?.line])
    }
  }
  const engine = new ScriptEngine()
  const { context } = engine.global
  const plain = new EcmaScriptObject(engine.global)
  expect(() => plain.call(context)).toThrow(typeError)
  expect(() => plain.callEx(context, null)).toThrow(typeError)
  expect(() => plain.construct(context)).toThrow(typeError)
  engine.expose('D', new Doubler(engine.global))
  expect(engine.run('[typeof D, D(4),\nnew D(5)]')).toEqual(['function', 8, { value: 5, line: 2 }])
})

test('TypeScript and scripts work on the very same objects', () => {
  const engine = new ScriptEngine()
  const { global } = engine
  const account = global.createObject().addValue('balance', 1)
  engine
    .expose('account', account)
    .run('account.balance++; function Box(n) { this.n = n } function spin() { for (;;); }')
  const Box = global.get('Box') as EcmaScriptObject
  Box.callEx(global.context, account, 7)
  expect([account.get('balance'), engine.run('account.n')]).toEqual([2, 7])
  expect((Box.construct(global.context, 3) as EcmaScriptObject).get('n')).toBe(3)
  expect(() => EcmaScriptObject.callHelper(global.context, 'spin', global)).toThrow(/"maxSteps"/)
  expect(() => new ScriptEngine().expose('account', account)).toThrow(/another realm/)
})
