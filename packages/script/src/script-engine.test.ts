import { describe, expect, test, vi } from 'vitest'
import { HostObject, Script, ScriptAbortError, ScriptEngine, ScriptError } from './index.js'

function failureOf(action: () => unknown): ScriptError {
  try {
    action()
  } catch (error) {
    expect(error).toBeInstanceOf(ScriptError)
    return error as ScriptError
  }
  throw new Error('Nothing was thrown')
}

describe('realms', () => {
  test('one script runs in many engines, which share neither globals nor library', () => {
    const script = new Script(
      `var n = 0; const next = () => ++n; function mark() { Object.prototype.seen = /a/g; Math.abs = null }`,
    )
    const [first, second] = [new ScriptEngine(), new ScriptEngine()]
    for (const engine of [first, second]) engine.run(script)
    first.call('mark')
    expect([first.call('next'), first.call('next'), second.call('next')]).toEqual([1, 2, 1])
    expect(second.run('[({}).seen, Math.abs(-1)]')).toEqual([undefined, 1])
    expect('seen' in {}).toBe(false)
    expect(script.functionNames).toEqual(['mark'])
  })

  test('hasFunction knows functions from other globals', () => {
    const engine = new ScriptEngine()
    engine.run('function a() {} var b = function () {}; const c = () => {}; var d = 1')
    expect(
      ['a', 'b', 'c', 'd', 'e', 'toString'].filter((name) => engine.hasFunction(name)),
    ).toEqual(['a', 'b', 'c'])
    expect(failureOf(() => engine.call('d')).code).toBe('no-such-function')
  })

  test('a script finds nothing of the host', () => {
    const engine = new ScriptEngine()
      .expose('f', () => ({}))
      .expose('live', HostObject.of({ n: 1 }))
    expect(
      engine.run(
        '[typeof process, typeof require, typeof fetch, typeof setTimeout, Object.keys(this)]',
      ),
    ).toEqual([...Array(4).fill('undefined'), ['f', 'live']])
    expect(
      engine.run(
        '[f.constructor === Function, f().constructor === Object, live.constructor === Object, live.__proto__]',
      ),
    ).toEqual([true, true, true, undefined])
    for (const source of ['f.constructor("return process")()', 'eval("1")', 'new Function()']) {
      expect(failureOf(() => engine.run(source)).errorType).toBe('EvalError')
    }
  })
})

describe('values', () => {
  const echo = (value: unknown) => new ScriptEngine().expose('value', value).run('value')

  test('plain data is copied both ways, with its dates, cycles and shared children', () => {
    const child = { when: new Date(5), none: null }
    const data: Record<string, unknown> = { list: [child, child, -0, 'é'] }
    data.self = data
    const copy = echo(data) as typeof data & { list: unknown[] }
    expect(copy).toEqual(data)
    expect([copy === data, copy.self === copy, copy.list[0] === copy.list[1]]).toEqual([
      false,
      true,
      true,
    ])
    expect(echo([7n, Uint8Array.of(1, 2)])).toEqual([7, [1, 2]])
  })

  test('__proto__ is a name like any other', () => {
    const copy = echo(JSON.parse('{"__proto__":{"admin":true}}')) as object
    expect(Object.getPrototypeOf(copy)).toBe(Object.prototype)
    expect(Object.entries(copy)).toEqual([['__proto__', { admin: true }]])
  })

  test.each([2n ** 60n, Symbol('s'), new Map(), { inside: new URL('http://localhost') }])(
    '%s is refused',
    (value) => {
      expect(failureOf(() => echo(value)).code).toBe('unsupported-value')
    },
  )

  test('methods and accessors of a copied object work on the original', () => {
    const counter = {
      n: 1,
      bump() {
        this.n++
      },
      get live() {
        return this.n
      },
    }
    expect(new ScriptEngine().expose('c', counter).run('c.bump.call(null); [c.n, c.live]')).toEqual(
      [1, 2],
    )
  })

  test('functions keep their identity, and a script’s own stay under the budget', async () => {
    const engine = new ScriptEngine({ limits: { maxSteps: 10_000 } }).expose(
      'same',
      (value: unknown) => value,
    )
    expect(engine.run('var f = () => {}; same(f) === f && same(same) === same')).toBe(true)
    const spin = engine.run('(function (turns) { while (turns--); return "done" })') as (
      turns: number,
    ) => string
    expect([spin(1), await engine.callAsync(spin, 1)]).toEqual(['done', 'done'])
    expect(() => spin(Infinity)).toThrow(/"maxSteps"/)
  })

  test('a result cannot pose as a promise, or bring a regular expression to the host', async () => {
    await expect(new ScriptEngine().runAsync('({ then: function () {} })')).rejects.toThrow(
      /"then"/,
    )
    expect(new ScriptEngine().run('/(a+)+b/g')).toBe('/(a+)+b/g')
  })
})

describe('host objects', () => {
  function setUp() {
    const items = new Map<string, unknown>()
    const read = vi.fn(() => items.size)
    const members = {
      get count() {
        return read()
      },
      set first(value: unknown) {
        items.set('0', value)
      },
      clear: () => items.clear(),
    }
    const bag = HostObject.of(members, {
      className: 'Bag',
      indexer: { get: (key) => items.get(key), set: (key, value) => items.set(key, value) },
    })
    return { items, read, bag, engine: new ScriptEngine().expose('bag', bag) }
  }

  test('dots reach the members and brackets the indexer', () => {
    const { engine, items, bag } = setUp()
    expect(
      engine.run(
        `bag['count'] = 9; bag.first = new Date(1); bag['count']++; [bag.count, bag['count'], +bag[0]]`,
      ),
    ).toEqual([2, 10, 1])
    expect(items.get('0')).toEqual(new Date(1))
    expect(engine.run('bag.clear(); bag')).toBe(bag)
    expect(items.size).toBe(0)
  })

  test('listing members does not read them', () => {
    const { engine, read } = setUp()
    expect(engine.run(`[Object.keys(bag), 'count' in bag, String(bag)]`)).toEqual([
      ['count', 'first', 'clear'],
      true,
      '[object Bag]',
    ])
    expect(read).not.toHaveBeenCalled()
  })

  test('a write that would go nowhere is an error in sloppy mode too', () => {
    const { engine } = setUp()
    expect(() => engine.run('bag.count = 1')).toThrow('Cannot set "count" of Bag: it is read-only')
    expect(() => engine.run('bag.cuont = 1')).toThrow(
      'Cannot set "cuont" of Bag: it does not exist',
    )
    expect(() => engine.run('Object.defineProperty(bag, "count", { value: 1 })')).toThrow(
      /host object/,
    )
  })
})

describe('errors', () => {
  test.each([
    ['var a = null\n  a.b.c', 'TypeError: Cannot read property "b" of null (orders:2:5)'],
    ['1\n1 + missing', 'ReferenceError: missing is not defined (orders:2:5)'],
    ['function f() {\n  throw new RangeError("far") }\nf()', 'RangeError: far (orders:2:3)'],
    [
      'try {\n  null.x } catch (e) {\nthrow e }',
      'TypeError: Cannot read property "x" of null (orders:2:8)',
    ],
    ['[1].map(function (x) {\n  return x }).nope()', 'nope is not a function (orders:2:15)'],
    [
      'function f() { return 1 }\n"a".repeat(-f())',
      'RangeError: Cannot repeat -1 times (orders:2:5)',
    ],
    ['throw "text"', 'text (orders:1:1)'],
    ['function Late() { this.message = "m" }\nthrow new Late()', 'Late: m (orders:2:1)'],
    ['var a\nvar = 2', 'SyntaxError: Unexpected token (orders:2:5)'],
  ])('%j names its place', async (source, message) => {
    expect(failureOf(() => new ScriptEngine().run(source, { name: 'orders' })).message).toContain(
      message,
    )
    await expect(new ScriptEngine().runAsync(source, { name: 'orders' })).rejects.toThrow(message)
  })

  test('a script sees only the message of a host’s error, and the host gets it back as the cause', () => {
    const original = Object.assign(new RangeError('no'), { secret: 1 })
    const inner = new ScriptEngine().expose('fail', () => {
      throw original
    })
    expect(
      inner.run(
        'try { fail() } catch (e) { [e instanceof Error, Object.getOwnPropertyNames(e), e.message] }',
      ),
    ).toEqual([true, ['message'], 'no'])
    const outer = new ScriptEngine().expose('nested', () =>
      inner.run('\n fail()', { name: 'inner' }),
    )
    const error = failureOf(() =>
      outer.run('try { nested() } catch (e) { if (e instanceof Error) throw e }'),
    )
    expect(error).toMatchObject({
      code: 'thrown',
      reason: 'no',
      scriptName: 'inner',
      line: 2,
      column: 2,
    })
    expect(error.cause).toBe(original)
  })

  test('an abort passes catch and finally', async () => {
    const abort = new ScriptAbortError('stop')
    const engine = new ScriptEngine().expose('stop', () => Promise.reject(abort))
    await expect(
      engine.runAsync('var ran = 0; try { stop() } catch (e) { ran++ } finally { ran++ }'),
    ).rejects.toBe(abort)
    expect(engine.run('ran')).toBe(0)
  })
})

describe('waiting', () => {
  test('a rejection is thrown at the call', async () => {
    const engine = new ScriptEngine().expose('query', () => Promise.reject(new Error('down')))
    expect(await engine.runAsync('try { query() } catch (e) { e.message }')).toBe('down')
    await expect(engine.runAsync('\nquery()')).rejects.toMatchObject({ reason: 'down', line: 2 })
  })

  test('calls that overlap keep their own variables', async () => {
    const engine = new ScriptEngine().expose(
      'pause',
      (ms: number) => new Promise((resolve) => setTimeout(resolve, ms, ms)),
    )
    engine.run('function f(ms) { var o = { n: ms }; o.n += pause(ms) + pause(1); return o.n }')
    expect(await Promise.all([5, 1, 3].map((ms) => engine.callAsync('f', ms)))).toEqual([11, 3, 7])
  })

  test('a host function can wait for the script that called it', async () => {
    const engine = new ScriptEngine()
    engine
      .expose('again', (n: number) => engine.callAsync('sum', n))
      .run('function sum(n) { return n && n + again(n - 1) }')
    expect(await engine.callAsync('sum', 20)).toBe(210)
  })

  test('where a script cannot wait, it is told so before the host does anything', async () => {
    let calls = 0
    const engine = new ScriptEngine()
      .expose('save', async () => calls++)
      .expose('late', () => Promise.reject(new Error()))
    expect(failureOf(() => engine.run('try { save() } catch (e) {}')).code).toBe('cannot-wait')
    expect(failureOf(() => engine.run('late()')).code).toBe('cannot-wait')
    await expect(engine.runAsync('({ get x() { return save() } }).x')).rejects.toMatchObject({
      code: 'cannot-wait',
    })
    expect(calls).toBe(0)
  })
})
