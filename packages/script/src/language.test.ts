import { runInNewContext } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { Script, ScriptEngine, ScriptSyntaxError } from './index.js'

// Each program runs on the host, through `run`, and through `runAsync` with a `get` that really
// waits. All three have to agree.
const programs: Record<string, string> = {
  operators: `[1 + '2', '3' * get('4'), 7 % -3, -7 >>> 28, null == undefined, '1' == get(1), 'a' < 'b',
    [] + {}, NaN >= NaN, Infinity <= Infinity, typeof nothing, void 0, 'x' in { x: 1 }, get(0) || get(5)]`,
  'order of evaluation': `var log = [], o = { n: 1 }; function at(x) { log.push(x); return get(x) }
    var n = 1; n += (n = get(10)); o[at('n')] += at(2); o[at('m')] = at(3); at(4) && at(0) && at(5);
    [n, o, log, n + get(n++) + n, (at(6), at(7))]`,
  closures: `function counter() { var n = 0; return function () { return n += get(1) } }
    var a = counter(), b = counter(); [a(), a(), b()]`,
  hoisting: `var early = [typeof f, v, typeof inner]; function f() {} var v = 1; { function inner() {} }
    [early, typeof inner]`,
  'let in loops': `var fs = []; for (let i = 0; i < get(3); i++) { let j = i * 2; fs.push(() => i + j) }
    for (const x of get([7, 8])) fs.push(() => x); for (let k in { p: 1 }) fs.push(() => k); fs.map((f) => f())`,
  'dead zone and constants': `function kind(f) { try { return f() } catch (e) { return e.name } }
    [kind(() => { x; let x }), kind(() => { const c = 1; c = 2 }), kind(() => { typeof y; let y }),
     kind(() => { for (var i = 0; i < 2; i++) { if (i) z; let z = 1 } }),
     kind(() => { var r; for (var i = 0; i < 2; i++) { let u; r = u; u = 1 } return r })]`,
  'shadowing in blocks': `let a = 1; const seen = []; { let a = 2; { const a = get(3); seen.push(a) } seen.push(a) } seen.concat(a)`,
  arrows: `({ n: 2, f: function () { return [1].map((x) => [this.n * x, arguments[0]]) } }).f(get(9))`,
  templates:
    'var n = 2; `a${n}b${get([1, 2])}${{ toString: function () { return "!" } }}\\n${`in${null}`}`',
  'optional chains': `var o = { a: { n: 1, f: function () { return this.n } }, z: null }, calls = 0;
    [o.z?.x.y[calls++], o.a?.f(), o.a.f?.(), o.a.g?.(calls++), get(o.z)?.x, o?.['a'].n, (o?.a.f)(),
     delete o.z?.x, delete o?.a.n, calls, get(0) ?? 1, get(null) ?? get(2)]`,
  'for…of': `var out = [], list = [1, , 3]; for (var x of list) { if (list.length < 5) list.push(get(9)); out.push(x) }
    for (x of 'a😀') out.push(x); var o = {}; for (o.p of [4, 5]) if (o.p) break; [out, o]`,
  'for…in': `var o = Object.create({ up: 1, b: 0 }), out = []; o.b = o[2] = o.a = o[1] = o.gone = 1;
    for (var k in o) { delete o.gone; out.push(get(k)) } out`,
  labels: `var out = []; outer: for (var i = 0; i < 4; i++) { var j = 0; do { if (get(j) == 1) continue outer;
    if (i == 2) break outer; out.push([i, j]) } while (++j < 3) } done: { out.push(i); break done; out.push(0) } out`,
  switches: `[0, 1, 2, 3].map(function (n) { var s = ''; switch (get(n)) { case get(0): s += 'a'; default: s += 'd';
    case 1: { s += get('b'); break } case 2: let t = 'c'; return t } return s })`,
  'try and finally': `var log = []; function f() { try { try { throw get(1) } finally { log.push(get('f')) } }
    catch (e) { return e + get(1) } finally { log.push('g') } }
    function g() { for (;;) try { return 1 } finally { break } return 2 } [f(), g(), log]`,
  constructors: `function A(n) { this.n = get(n) } A.prototype.twice = function () { return this.n * 2 };
    var B = A.bind(null, 4); [new A(3).twice(), new B().n, new B() instanceof A, A.call({}, 1), B.name, B.length]`,
  'arguments and strict mode': `function a(x) { arguments[0] = 2; return x } function b(x) { 'use strict'; arguments[0] = 2; return [x, this] }
    [a(1), b(1), a.apply(null, get([5]))]`,
  'with and eval': `var o = { x: 1, f: function () { return this.x } }, x = 5; function g() { eval('var x = get(7)'); return x }
    with (o) { x += get(1); var r = f() } [o.x, x, r, g(), (0, eval)('x'), Function('a', 'return a * x')(2)]`,
  accessors: `var o = { v: 1, get d() { return this.v * 2 }, set d(n) { this.v = n } }; o.d += get(3);
    [o.v, Object.keys(o), ({ __proto__: o }).d]`,
  'callbacks of arrays': `var a = [3, 1, 2]; [a.map(get), a.filter((x) => get(x > 1)), a.reduce((s, x) => s + get(x)),
    a.slice().sort((x, y) => get(y - x)), a.some((x) => get(x > 2)), a.every(get), a.find((x) => get(x < 3)),
    a.findLastIndex((x) => get(x > 1)), a.flatMap((x) => get([x, [x]])), Array.from('ab', get)]`,
  'changing arrays': `var a = [1, 2, 3, 4, 5], b = [1, , 3]; [a.splice(1, 2, 'x'), a.shift(), a.unshift(0), a.pop(), a.reverse(),
    b.unshift(9), Object.keys(b), b.fill(7, -1), [10, 9, , undefined, 1].sort().join(), [NaN].includes(NaN), a.at(-1), [[1, [2]], 3].flat()]`,
  strings: `['abc'.padStart(6, 'xy'), 'abc'.includes('bc'), 'abc'.startsWith('b', 1), 'abc'.endsWith('b', 2), ' a '.trimEnd(), 'ab'.repeat(2),
    'a,b,,c'.split(',', 3), 'a.b.'.replaceAll('.', '$&$$'), 'x1y22'.replace(/\\d+/g, (m, i) => get(m.length + i)),
    'abcdefghijk abcdefghijx abcdefghijk'.indexOf('abcdefghijx'), 'abcdefghijk abcdefghijx'.lastIndexOf('abcdefghijk'), 'abc'[1], 'abc'.substr(-2, 1)]`,
  json: `[JSON.stringify({ a: [1, undefined, 'é\\n'], d: new Date(0), f: get, n: {} }, null, 1), JSON.stringify({ a: 1, b: 2 }, ['b']),
    JSON.stringify([1], (k, v) => (k ? get(v + 1) : v)), JSON.parse('{"a":[1,2],"b":3}', (k, v) => (k == 'b' ? undefined : get(v)))]`,
  'dates and numbers': `var d = new Date(2026, 0, 31, 12); d.setMonth(1); [d.getDate(), d.getDay(), Date.UTC(2026, 2, 29), new Date('2026-03-29T02:30:00Z').toISOString(),
    d - new Date(d), (1.005).toFixed(2), (255).toString(16), parseInt('12px'), Math.max(), Math.hypot(3, 4), Number.isInteger(2), encodeURIComponent('é &')]`,
  objects: `var o = Object.assign({ a: 1 }, null, { b: 2 }); [Object.entries(o), Object.values(o), Object.fromEntries([['k', 1]]),
    Object.isFrozen(Object.freeze([1])), Object.getOwnPropertyDescriptor(o, 'a'), Object.is(0, -0), String(new TypeError('t'))]`,
  'the value of a script': `1; var x = 2; if (get(true)) { 3; var z = 6 } else 4; let y = 5`,
}

describe.each(Object.entries(programs))('%s', (_name, source) => {
  const expected = structuredClone(runInNewContext(source, { get: (value: unknown) => value }))

  test('runs as on the host', () => {
    const engine = new ScriptEngine({ allowEval: true }).expose('get', (value: unknown) => value)
    expect(engine.run(source)).toEqual(expected)
  })

  test('runs the same when its calls wait', async () => {
    const engine = new ScriptEngine({ allowEval: true }).expose(
      'get',
      async (value: unknown) => value,
    )
    expect(await engine.runAsync(source)).toEqual(expected)
  })
})

test.each([
  ['class A {}', 'A class', 1],
  ['var { a } = b', 'Destructuring', 5],
  ['[a] = b', 'Destructuring', 1],
  ['f(...a)', 'Spread syntax', 3],
  ['function f(a = 1) {}', 'A default parameter', 12],
  ['(...a) => a', 'A rest parameter', 2],
  ['x = { a }', 'A shorthand property', 7],
  ['x = { a() {} }', 'A shorthand method', 7],
  ['x = { [a]: 1 }', 'A computed property name', 7],
  ['async function f() {}', 'An async function', 1],
  ['function f() { await g() }', '"await"', 22],
  ['function* f() {}', 'A generator function', 1],
  ['a ** b', 'The ** operator', 1],
  ['a ??= b', 'The ??= operator', 1],
  ['x = 1n', 'A BigInt literal', 5],
  ['f`a`', 'A tagged template', 1],
  ['import a from "a"', '"import"', 1],
  ['try {} catch {}', '"catch" without a parameter', 8],
  ['function f() { new.target }', '"new.target"', 16],
  ['x = /(?<=a)b/', 'Lookbehind', 5],
  ['x = /(?<n>a)/', 'A named group', 5],
  ['x = /a/u', 'The u flag', 5],
])('%s is refused by name when it is loaded', (source, feature, column) => {
  expect(() => new Script(`// first line\n${source}`, { name: 'orders' })).toThrow(
    expect.objectContaining({
      constructor: ScriptSyntaxError,
      code: 'unsupported-syntax',
      message: expect.stringContaining(`${feature} is not supported`),
      scriptName: 'orders',
      line: 2,
      column,
    }),
  )
})
