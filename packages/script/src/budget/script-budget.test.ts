import { describe, expect, test, vi } from 'vitest'
import { Script, ScriptBudget, ScriptEngine, ScriptLimitError } from '../index.js'

const over = (limit: string) =>
  expect.objectContaining({ constructor: ScriptLimitError, code: 'limit-exceeded', limit })

// Each script would finish under these limits if its route were not metered: the loops are short,
// and what they repeat is large.
const limits = { maxSteps: 500_000, maxMemoryBytes: 4_000_000, maxStringLength: 100_000 }
const times = (count: number, body: string) => `for (var i = 0; i < ${count}; i++) { ${body} }`
const text = `var text = 'a'.repeat(90000);`
const nested = (levels: number, next: string) => `var a = []; ${times(levels, `a = ${next}`)};`

const routes: Record<string, [source: string, limit: string][]> = {
  'endless loops': [
    ['for (;;);', 'maxSteps'],
    ['do continue; while (1)', 'maxSteps'],
    ['var a = [1]; for (var x of a) a.push(x)', 'maxSteps'],
    [`var a; ${times(1000, Array(2000).fill('a').join())}`, 'maxSteps'],
  ],
  'growing strings': [
    [`var s = 'x'; ${times(20, 's += s')}`, 'maxStringLength'],
    ['var s = "x";' + times(20, 's = `${s}${s}`'), 'maxStringLength'],
    [`${text} text.concat(text)`, 'maxStringLength'],
    [`${text} [text, text].join()`, 'maxStringLength'],
    [`${text} Array(9000).join(text)`, 'maxStringLength'],
    [`${text} text.slice(0, 2000).replace(/a/g, "$'")`, 'maxStringLength'],
    [`${text} JSON.stringify([text, text])`, 'maxStringLength'],
    [`'x'.repeat(1e9)`, 'maxStringLength'],
    [`'x'.padEnd(1e9)`, 'maxStringLength'],
    [`escape('é'.repeat(90000))`, 'maxStringLength'],
  ],
  'many allocations': [
    [`${text} var kept = []; ${times(40, 'kept.push(text.slice(1))')}`, 'maxMemoryBytes'],
    [
      `${text} var kept = []; ${times(40, 'var s = text + i; s[0]; kept.push(s)')}`,
      'maxMemoryBytes',
    ],
    [`var list; ${times(10_000, 'list = { next: list, i: i }')}`, 'maxMemoryBytes'],
    [
      `function f() { var ${Array.from({ length: 300 }, (_, i) => `v${i}`)}; return () => v1 } ${times(2000, 'f()')}`,
      'maxMemoryBytes',
    ],
    [`Array(3e5).fill(0)`, 'maxMemoryBytes'],
  ],
  'searching and comparing long strings': [
    [`${text} ${times(100, `text.indexOf('b')`)}`, 'maxSteps'],
    [`${text} text.lastIndexOf(text.slice(45000) + 'b')`, 'maxSteps'],
    [`${text} var same = 'a'.repeat(90000); ${times(100, 'text === same')}`, 'maxSteps'],
    [`${text} ${times(100, 'text < text')}`, 'maxSteps'],
    [`${text} ${times(100, '+text')}`, 'maxSteps'],
  ],
  'long keys': [
    [`({})['k'.repeat(17000)] = 1`, 'maxKeyLength'],
    [`Object.defineProperty({}, 'k'.repeat(17000), {})`, 'maxKeyLength'],
    [`JSON.parse('{"' + 'k'.repeat(17000) + '":1}')`, 'maxKeyLength'],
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
    ].map((use): [string, string] => [`Array(4e9).${use}`, 'maxSteps']),
    [`[].lastIndexOf.call({ length: 9e15 }, 1)`, 'maxSteps'],
    [`Math.max.apply(null, { length: 4e9 })`, 'maxArguments'],
    [`Array(4e9)`, 'maxMemoryBytes'],
  ],
  'sorting and moving': [
    [`var a = Array(30000).fill('a'); a.sort()`, 'maxSteps'],
    [`var a = Array(30000).fill(0); ${times(1000, 'a.unshift(a.shift())')}`, 'maxSteps'],
    [`var a = Array(30000).fill(0); ${times(1000, 'a.splice(1, 0, 1)')}`, 'maxSteps'],
    [`Array(4e9).shift()`, 'maxSteps'],
  ],
  'long prototype chains': [
    [`var o = {}; ${times(3000, 'o = Object.create(o)')} ${times(3000, 'o.x')}`, 'maxSteps'],
  ],
  recursion: [
    ['(function f() { f() })()', 'maxDepth'],
    ['(function F() { new F() })()', 'maxDepth'],
    ['({ get x() { return this.x } }).x', 'maxDepth'],
    ['"" + { toString: function () { return "" + this } }', 'maxDepth'],
    [`var f = function () {}; ${times(500, 'f = f.bind()')} f()`, 'maxDepth'],
    ['({ op_MissingMethod: function () { this.again() } }).start()', 'maxDepth'],
    [`${nested(1000, '[a]')} a.join()`, 'maxDepth'],
  ],
  'deep or shared data': [
    [`${nested(1000, '[a]')} JSON.stringify(a)`, 'maxNesting'],
    [`${nested(1000, '[a]')} a.Copy()`, 'maxNesting'],
    [`${nested(1000, '[a]')} a`, 'maxNesting'],
    [`var a = []; a[0] = a; a.flat(Infinity)`, 'maxNesting'],
    [`JSON.parse('['.repeat(1000) + ']'.repeat(1000))`, 'maxNesting'],
    [`${nested(60, '[a, a]')} JSON.stringify(a)`, 'maxSteps'],
    [`${text} Array(1000).fill(text)`, 'maxSteps'],
  ],
  backtracking: [
    [`/(a+)+b/.test('a'.repeat(60))`, 'maxSteps'],
    [`'a'.repeat(60).split(/(a|a)*\\1b/)`, 'maxSteps'],
    [`'a'.repeat(60).search('(?=(a*)*b)')`, 'maxSteps'],
    [`/(?:){1000000000000}/.test('')`, 'maxSteps'],
  ],
  'huge or deep source': [
    [' '.repeat(300_000), 'maxSourceLength'],
    ['['.repeat(1000) + ']'.repeat(1000), 'maxNesting'],
    ['('.repeat(100_000), 'maxNesting'],
    [`1${'+1'.repeat(1000)}`, 'maxNesting'],
    [`/${'('.repeat(500)}${')'.repeat(500)}/`, 'maxNesting'],
    [`try { eval('!'.repeat(500) + 1) } catch (e) {}`, 'maxNesting'],
    [`eval(';'.repeat(50000))`, 'maxSteps'],
    [`Function('for (;;);')()`, 'maxSteps'],
  ],
  'swallowing the abort': [
    ['try { for (;;); } catch (e) {}', 'maxSteps'],
    ['(function () { try { for (;;); } finally { return } })()', 'maxSteps'],
    ['(function f() { try { f() } catch (e) {} })()', 'maxDepth'],
    [times(10_000, 'try { throw 1 } catch (e) {}'), 'maxSteps'],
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
    /"maxSteps" limit .*\(spin:2:/,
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
  expect(() => new ScriptEngine().expose('deep', deep)).toThrow(over('maxNesting'))
})

test('a full host stack is a spent budget too, and the engine recovers', () => {
  const engine = new ScriptEngine({ limits: { maxDepth: Infinity } }).expose(
    'apply',
    (f: () => void) => f(),
  )
  expect(() => engine.run('(function f() { try { f() } catch (e) {} })()')).toThrow(
    over('maxDepth'),
  )
  expect(() => engine.run('(function f() { try { apply(f) } catch (e) {} })()')).toThrow(
    over('maxDepth'),
  )
  expect(engine.run('1')).toBe(1)
})

test('a host function cannot swallow or disguise the abort either', async () => {
  const engine = new ScriptEngine({ limits })
  engine.expose('quietly', (f: () => void) => {
    expect(f).toThrow(over('maxSteps'))
  })
  engine.expose('loudly', (f: () => void) =>
    engine.callAsync(f).catch(() => Promise.reject(new Error('other'))),
  )
  expect(() => engine.run('quietly(function () { for (;;); })')).toThrow(over('maxSteps'))
  await expect(
    engine.runAsync('try { loudly(function () { for (;;); }) } catch (e) {}'),
  ).rejects.toEqual(over('maxSteps'))
})

test('floods of host calls run into maxHostCalls, or into a quota', () => {
  const log = vi.fn()
  const flood = 'for (;;) try { log() } catch (e) {}'
  expect(() =>
    new ScriptEngine({ limits: { maxHostCalls: 10 } }).expose('log', log).run(flood),
  ).toThrow(over('maxHostCalls'))
  expect(log).toHaveBeenCalledTimes(10)
  const engine = new ScriptEngine({ limits: { quotas: { log: 5 } } })
  expect(() => engine.expose('log', () => engine.budget.charge('log', 2)).run(flood)).toThrow(
    over('log'),
  )
  expect(() => engine.budget.charge('lgo')).toThrow(/limits.quotas/)
})

test('engines with one budget spend it together, until it is refilled', async () => {
  const budget = new ScriptBudget({ maxSteps: 10_000 })
  const work = new Script(`(function () { ${times(1000, '')} })()`)
  const [first, second] = [new ScriptEngine({ budget }), new ScriptEngine({ budget })]
  first.run(work)
  expect(() => second.run(work)).toThrow(over('maxSteps'))
  expect(() => first.run('1')).toThrow(over('maxSteps'))
  budget.refill()
  first.expose('next', () => second.runAsync('next()'))
  second.expose('next', () => (budget.refill(), first.runAsync('next()')))
  await expect(first.runAsync('next()')).rejects.toEqual(over('maxSteps'))
})

test('an engine’s own budget is fresh for each outermost call, but not for nested ones', () => {
  const engine = new ScriptEngine({ limits: { maxSteps: 10_000 } })
  engine.expose('event', () => engine.call('work')).run(`function work() { ${times(1000, '')} }`)
  engine.call('work')
  engine.call('work')
  expect(() => engine.run('event(); event()')).toThrow(over('maxSteps'))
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
    ).rejects.toEqual(over('maxWaitMs'))
    await vi.advanceTimersByTimeAsync(12_000)
    await stopped
    expect([engine.run('n'), vi.getTimerCount()]).toEqual([3, 0])
  } finally {
    vi.useRealTimers()
  }
})

test('a limit that would guard nothing is refused', () => {
  expect(() => new ScriptEngine({ limits: { step: 1 } as object })).toThrow(/no limit "step"/)
  expect(() => new ScriptEngine({ limits: { maxSteps: NaN } })).toThrow(/must be a number/)
  expect(() => new ScriptEngine({ limits: {}, budget: new ScriptBudget() })).toThrow(/not both/)
})

test('a misspelt option is refused, since the default would hold in its place', () => {
  const refusal = expect.objectContaining({ code: 'invalid-option' })
  expect(() => new ScriptEngine({ maxSteps: 1 } as object)).toThrow(refusal)
  expect(() => new ScriptEngine({ allowEval: 'false' } as object)).toThrow(refusal)
  expect(() => new Script('', { limit: {} } as object)).toThrow(refusal)
})
