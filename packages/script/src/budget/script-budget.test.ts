import { describe, expect, test, vi } from 'vitest'
import { Script, ScriptBudget, ScriptEngine, ScriptLimitError } from '../index.js'

const over = (limit: string) =>
  expect.objectContaining({ constructor: ScriptLimitError, code: 'limit', limit })

// Each script would finish under these limits if its route were not metered: the loops are short,
// and what they repeat is large.
const limits = { steps: 500_000, memory: 4_000_000, stringLength: 100_000 }
const times = (count: number, body: string) => `for (var i = 0; i < ${count}; i++) { ${body} }`
const text = `var text = 'a'.repeat(90000);`
const nested = (levels: number, next: string) => `var a = []; ${times(levels, `a = ${next}`)};`

const routes: Record<string, [source: string, limit: string][]> = {
  'endless loops': [
    ['for (;;);', 'steps'],
    ['do continue; while (1)', 'steps'],
    ['var a = [1]; for (var x of a) a.push(x)', 'steps'],
    [`var a; ${times(1000, Array(2000).fill('a').join())}`, 'steps'],
  ],
  'growing strings': [
    [`var s = 'x'; ${times(20, 's += s')}`, 'stringLength'],
    ['var s = "x";' + times(20, 's = `${s}${s}`'), 'stringLength'],
    [`${text} text.concat(text)`, 'stringLength'],
    [`${text} [text, text].join()`, 'stringLength'],
    [`${text} Array(9000).join(text)`, 'stringLength'],
    [`${text} text.slice(0, 2000).replace(/a/g, "$'")`, 'stringLength'],
    [`${text} JSON.stringify([text, text])`, 'stringLength'],
    [`'x'.repeat(1e9)`, 'stringLength'],
    [`'x'.padEnd(1e9)`, 'stringLength'],
    [`escape('é'.repeat(90000))`, 'stringLength'],
  ],
  'many allocations': [
    [`${text} var kept = []; ${times(40, 'kept.push(text.slice(1))')}`, 'memory'],
    [`${text} var kept = []; ${times(40, 'var s = text + i; s[0]; kept.push(s)')}`, 'memory'],
    [`var list; ${times(10_000, 'list = { next: list, i: i }')}`, 'memory'],
    [
      `function f() { var ${Array.from({ length: 300 }, (_, i) => `v${i}`)}; return () => v1 } ${times(2000, 'f()')}`,
      'memory',
    ],
    [`Array(3e5).fill(0)`, 'memory'],
  ],
  'searching and comparing long strings': [
    [`${text} ${times(100, `text.indexOf('b')`)}`, 'steps'],
    [`${text} text.lastIndexOf(text.slice(45000) + 'b')`, 'steps'],
    [`${text} var same = 'a'.repeat(90000); ${times(100, 'text === same')}`, 'steps'],
    [`${text} ${times(100, 'text < text')}`, 'steps'],
    [`${text} ${times(100, '+text')}`, 'steps'],
  ],
  'long keys': [
    [`({})['k'.repeat(17000)] = 1`, 'keyLength'],
    [`Object.defineProperty({}, 'k'.repeat(17000), {})`, 'keyLength'],
    [`JSON.parse('{"' + 'k'.repeat(17000) + '":1}')`, 'keyLength'],
  ],
  'huge lengths': [
    ...[
      'indexOf(1)',
      'includes(1)',
      'forEach(isNaN)',
      'join("")',
      'slice()',
      'reverse()',
      'concat()',
      'flat()',
    ].map((use): [string, string] => [`Array(4e9).${use}`, 'steps']),
    [`[].lastIndexOf.call({ length: 9e15 }, 1)`, 'steps'],
    [`Math.max.apply(null, { length: 4e9 })`, 'arguments'],
    [`Array(4e9)`, 'memory'],
  ],
  'sorting and moving': [
    [`var a = Array(30000).fill('a'); a.sort()`, 'steps'],
    [`var a = Array(30000).fill(0); ${times(1000, 'a.unshift(a.shift())')}`, 'steps'],
    [`var a = Array(30000).fill(0); ${times(1000, 'a.splice(1, 0, 1)')}`, 'steps'],
    [`Array(4e9).shift()`, 'steps'],
  ],
  'long prototype chains': [
    [`var o = {}; ${times(3000, 'o = Object.create(o)')} ${times(3000, 'o.x')}`, 'steps'],
  ],
  recursion: [
    ['(function f() { f() })()', 'depth'],
    ['(function F() { new F() })()', 'depth'],
    ['({ get x() { return this.x } }).x', 'depth'],
    ['"" + { toString: function () { return "" + this } }', 'depth'],
    [`var f = function () {}; ${times(500, 'f = f.bind()')} f()`, 'depth'],
    ['({ op_MissingMethod: function () { this.again() } }).start()', 'depth'],
    [`${nested(1000, '[a]')} a.join()`, 'depth'],
  ],
  'deep or shared data': [
    [`${nested(1000, '[a]')} JSON.stringify(a)`, 'nesting'],
    [`${nested(1000, '[a]')} a.Copy()`, 'nesting'],
    [`${nested(1000, '[a]')} a`, 'nesting'],
    [`var a = []; a[0] = a; a.flat(Infinity)`, 'nesting'],
    [`JSON.parse('['.repeat(1000) + ']'.repeat(1000))`, 'nesting'],
    [`${nested(60, '[a, a]')} JSON.stringify(a)`, 'steps'],
    [`${text} Array(1000).fill(text)`, 'steps'],
  ],
  backtracking: [
    [`/(a+)+b/.test('a'.repeat(60))`, 'steps'],
    [`'a'.repeat(60).split(/(a|a)*\\1b/)`, 'steps'],
    [`'a'.repeat(60).search('(?=(a*)*b)')`, 'steps'],
    [`/(?:){1000000000000}/.test('')`, 'steps'],
  ],
  'huge or deep source': [
    [' '.repeat(300_000), 'sourceLength'],
    ['['.repeat(1000) + ']'.repeat(1000), 'nesting'],
    ['('.repeat(100_000), 'nesting'],
    [`1${'+1'.repeat(1000)}`, 'nesting'],
    [`/${'('.repeat(500)}${')'.repeat(500)}/`, 'nesting'],
    [`try { eval('!'.repeat(500) + 1) } catch (e) {}`, 'nesting'],
    [`eval(';'.repeat(50000))`, 'steps'],
    [`Function('for (;;);')()`, 'steps'],
  ],
  'swallowing the abort': [
    ['try { for (;;); } catch (e) {}', 'steps'],
    ['(function () { try { for (;;); } finally { return } })()', 'steps'],
    ['(function f() { try { f() } catch (e) {} })()', 'depth'],
    [times(10_000, 'try { throw 1 } catch (e) {}'), 'steps'],
  ],
}

describe.each(Object.entries(routes))('%s', (_route, cases) => {
  test.each(cases.map(([source, limit]) => [source.slice(-70), limit, source]))(
    '%s runs into "%s"',
    async (_label, limit, source) => {
      const engine = () => new ScriptEngine({ limits, allowEval: true })
      expect(() => engine().run(source)).toThrow(over(limit))
      await expect(engine().runAsync(source)).rejects.toEqual(over(limit))
    },
  )
})

test('the defaults stop a runaway script, say where, and leave the engine usable', () => {
  const engine = new ScriptEngine()
  expect(() => engine.run('\nwhile (true) {}', { name: 'spin' })).toThrow(
    /"steps" limit .*\(spin:2:/,
  )
  expect(engine.run('1 + 1')).toBe(2)
})

test('the defaults leave room for honest work', () => {
  const source = `var text = '', queue = [], rows = []
    ${times(10_000, `text += 'line ' + i + '\\n'; queue.push(i); rows.push({ id: (i * 7919) % 10007 })`)}
    var breaks = 0; for (i = 0; i < text.length; i++) if (text[i] == '\\n') breaks++
    while (queue.length) queue.shift()
    ;[breaks, text.match(/\\d+/g).length, JSON.parse(JSON.stringify(rows.sort((a, b) => a.id - b.id)))[0].id]`
  expect(new ScriptEngine().run(source)).toEqual([10_000, 10_000, 0])
})

test('shared data is copied and converted once', () => {
  expect(new ScriptEngine({ limits }).run(`${nested(60, '[a, a]')} a.Copy()`)).toHaveLength(2)
})

test('the host’s own data is held to the nesting limit', () => {
  const deep = Array.from({ length: 10_000 }).reduce((inner) => [inner], [])
  expect(() => new ScriptEngine().expose('deep', deep)).toThrow(over('nesting'))
})

test('a full host stack is a spent budget too, and the engine recovers', () => {
  const engine = new ScriptEngine({ limits: { depth: Infinity } }).expose(
    'apply',
    (f: () => void) => f(),
  )
  expect(() => engine.run('(function f() { try { f() } catch (e) {} })()')).toThrow(over('depth'))
  expect(() => engine.run('(function f() { try { apply(f) } catch (e) {} })()')).toThrow(
    over('depth'),
  )
  expect(engine.run('1')).toBe(1)
})

test('a host function cannot swallow or disguise the abort either', async () => {
  const engine = new ScriptEngine({ limits })
  engine.expose('quietly', (f: () => void) => {
    expect(f).toThrow(over('steps'))
  })
  engine.expose('loudly', (f: () => void) =>
    engine.callAsync(f).catch(() => Promise.reject(new Error('other'))),
  )
  expect(() => engine.run('quietly(function () { for (;;); })')).toThrow(over('steps'))
  await expect(
    engine.runAsync('try { loudly(function () { for (;;); }) } catch (e) {}'),
  ).rejects.toEqual(over('steps'))
})

test('floods of host calls run into hostCalls, or into a quota', () => {
  const log = vi.fn()
  const flood = 'for (;;) try { log() } catch (e) {}'
  expect(() =>
    new ScriptEngine({ limits: { hostCalls: 10 } }).expose('log', log).run(flood),
  ).toThrow(over('hostCalls'))
  expect(log).toHaveBeenCalledTimes(10)
  const engine = new ScriptEngine({ limits: { quotas: { log: 5 } } })
  expect(() => engine.expose('log', () => engine.budget.charge('log', 2)).run(flood)).toThrow(
    over('log'),
  )
  expect(() => engine.budget.charge('lgo')).toThrow(/limits.quotas/)
})

test('engines with one budget spend it together, until it is refilled', async () => {
  const budget = new ScriptBudget({ steps: 10_000 })
  const work = new Script(`(function () { ${times(1000, '')} })()`)
  const [first, second] = [new ScriptEngine({ budget }), new ScriptEngine({ budget })]
  first.run(work)
  expect(() => second.run(work)).toThrow(over('steps'))
  expect(() => first.run('1')).toThrow(over('steps'))
  budget.refill()
  first.expose('next', () => second.runAsync('next()'))
  second.expose('next', () => (budget.refill(), first.runAsync('next()')))
  await expect(first.runAsync('next()')).rejects.toEqual(over('steps'))
})

test('an engine’s own budget is fresh for each outermost call, but not for nested ones', () => {
  const engine = new ScriptEngine({ limits: { steps: 10_000 } })
  engine.expose('event', () => engine.call('work')).run(`function work() { ${times(1000, '')} }`)
  engine.call('work')
  engine.call('work')
  expect(() => engine.run('event(); event()')).toThrow(over('steps'))
})

test('waits add up to one deadline, and leave no timer behind', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  try {
    const engine = new ScriptEngine().expose(
      'pause',
      () => new Promise((resolve) => setTimeout(resolve, 3000)),
    )
    const stopped = expect(
      engine.runAsync('for (var n = 0; ; n++) try { pause() } catch (e) {}'),
    ).rejects.toEqual(over('waitTime'))
    await vi.advanceTimersByTimeAsync(12_000)
    await stopped
    expect([engine.run('n'), vi.getTimerCount()]).toEqual([3, 0])
  } finally {
    vi.useRealTimers()
  }
})

test('a limit that would guard nothing is refused', () => {
  expect(() => new ScriptEngine({ limits: { step: 1 } as object })).toThrow(/no limit "step"/)
  expect(() => new ScriptEngine({ limits: { steps: NaN } })).toThrow(/must be a number/)
  expect(() => new ScriptEngine({ limits: {}, budget: new ScriptBudget() })).toThrow(/not both/)
})
