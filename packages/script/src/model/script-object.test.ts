import { expect, test } from 'vitest'
import { GlobalObject, HostObject, ScriptEngine, ScriptObject } from '../index.js'

const run = (source: string) => new ScriptEngine().run(source)

test('a method can come from a literal, an assignment or a variable, and has a this', () => {
  expect(
    run(`var tax = function (net, percent) { return net * (percent / 100) }
      var shop = { city: 'Köln', owner: function () { return 'Ada' } }
      shop.tax = tax
      shop.sign = function () { return this.owner() + ' of ' + this.city }
      shop.close = function () {}
      ;[shop.tax(200, 7.5), shop.sign(), shop.close()]`),
  ).toEqual([15, 'Ada of Köln', undefined])
})

test('HasMember and RemoveMember are inherited by every object, and are not listed', () => {
  expect(
    run(`var o = { a: undefined, b: 1 }, names = []
      var removed = [o.RemoveMember('b'), o.RemoveMember('never')]
      for (var name in o) names.push(name)
      ;[o.HasMember('a'), o.HasMember('b'), Object.create(o).HasMember('a'), [5].HasMember(0), removed, names]`),
  ).toEqual([true, false, true, true, [undefined, undefined], ['a']])
})

test('Copy copies children, keeps cycles and sharing, and shares functions and host objects', () => {
  const engine = new ScriptEngine().expose('live', HostObject.of({}))
  expect(
    engine.run(`function Kind() {}
      var child = new Kind(), o = { x: child, y: [child], when: new Date(5), f: Kind, live: live, get n() { return this.y.length } }
      o.self = o
      var c = o.Copy()
      c.y.push(1); c.when.setTime(6)
      ;[c.x !== child, c.x === c.y[0], c.x instanceof Kind, c.self === c, c.f === Kind, c.live === live, c.n, o.n, +o.when]`),
  ).toEqual([true, true, true, true, true, true, 2, 1, 5])
})

test('op_MissingMethod answers only calls of members that do not exist', async () => {
  const engine = new ScriptEngine().expose('later', async (value: unknown) => value)
  engine.run(`var o = { label: 'o', empty: undefined, op_MissingMethod: function (name, originalArgs) {
    if (name == 'wait') return later(originalArgs[0])
    return this.label + name + originalArgs.Count } }`)
  expect(engine.run(`[o.ping(), o['pong'](1, 'two', {}), Object.create(o).up(), o.ping]`)).toEqual([
    'oping0',
    'opong3',
    'oup0',
    undefined,
  ])
  expect(await engine.runAsync('o.wait(4)')).toBe(4)
  expect(() => engine.run('o.empty()')).toThrow('TypeError: o.empty is not a function')
  expect(() => engine.run('({}).absent()')).toThrow(/absent is not a function/)
})

test('irScript: false leaves all of it out', () => {
  const engine = new ScriptEngine({ irScript: false })
  expect(engine.run(`['HasMember', 'RemoveMember', 'Copy'].filter((name) => name in {})`)).toEqual(
    [],
  )
  expect(() => engine.run('({ op_MissingMethod: function () {} }).absent()')).toThrow(
    /not a function/,
  )
})

test('the members work from TypeScript with no script', () => {
  const root = new GlobalObject()
  const object = new ScriptObject(root).addValues(
    ['child', 'op_MissingMethod'],
    [root.createObject(), root.createFunction('missing', (_self, [name]) => name)],
  )
  const copy = object.copy()
  expect(copy.get('child')).not.toBe(object.get('child'))
  object.removeMember('child')
  expect([object.hasMember('child'), copy.hasMember('child'), copy.callMethod('greet')]).toEqual([
    false,
    true,
    'greet',
  ])
})
