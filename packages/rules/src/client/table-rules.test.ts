import { runInThisContext } from 'node:vm'
import type { Field, Value } from '@valise/protocol'
import fc from 'fast-check'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { TableRules } from '../index.js'

const money: Field = { name: 'x', dataType: 'Decimal', precision: 30, scale: 2 }
const stamp: Field = { name: 'x', dataType: 'DateTime' }
const typed = (dataType: Field['dataType'], more = {}): Field => ({ name: 'x', dataType, ...more })

/** Runs a handler's body on a row of one field, and gives the field's value and the log. */
function run(body: string, field = money, value: Value = null, event = 'beforePost' as const) {
  const said: string[] = []
  const scripts = [{ name: 'lines', source: `function ${event}(row) {\n${body} }` }]
  const rules = new TableRules({ table: 'lines', scripts, log: (text) => said.push(text) })
  rules.run(event, [field], { getAt: () => value, setAt: (_, next) => void (value = next) })
  return { value, said }
}

afterEach(() => vi.unstubAllEnvs())

describe('values', () => {
  it.each<[string, Field, Value, Value]>([
    ['row.x + 1', money, '12.50', '13.50'],
    ['0.1 + 0.2', money, null, '0.30'],
    ['1.005', money, null, '1.01'],
    ['1.15 * 1.5', money, null, '1.73'],
    ['-2.675', money, null, '-2.68'],
    ['-0.001', money, null, '0.00'],
    ['12345678901234.56', money, null, '12345678901234.56'],
    ['"12345678901234567890.125"', money, null, '12345678901234567890.13'],
    ['row.x', money, '12345678901234567890.12', '12345678901234567890.12'],
    ['null', money, '1.00', null],
    ['0.1 + 0.2', typed('Decimal'), null, '0.3'],
    ['1250', typed('Decimal', { scale: -2 }), null, '1300'],
    ['-2.5', typed('Integer'), null, -3],
    ['row.x + 1', typed('LargeInt'), 4n, 5n],
    ['row.x', typed('LargeInt'), 2n ** 60n + 1n, 2n ** 60n + 1n],
    ['1 / 3', typed('SingleFloat'), null, 0.33333334],
    ['row.x.concat(3)', typed('Blob'), Uint8Array.of(1), Uint8Array.of(1, 3)],
    ['row.x', stamp, '2026-03-29T02:30:00.123456', '2026-03-29T02:30:00.123456'],
    ['new Date(+row.x + 1)', stamp, '2026-03-29T02:30:00.123456', '2026-03-29T02:30:00.124'],
    ['new Date(1500)', { ...stamp, scale: 0 }, null, '1970-01-01T00:00:02'],
    ['new Date(2026, 2, 29, 23)', { ...stamp, databaseType: 'date' }, null, '2026-03-29'],
    ['row.x > new Date() ? new Date(-row.x) : null', stamp, 'infinity', '-infinity'],
  ])('stores %s', (expression, field, before, after) => {
    expect(run(`row.x = ${expression}`, field, before).value).toEqual(after)
  })

  it('rounds a product as exact arithmetic does', () => {
    const cents = fc.integer({ min: 0, max: 1e8 })
    const property = fc.property(cents, fc.integer({ min: 0, max: 200 }), (amount, percent) => {
      const { value } = run(`row.x = ${amount / 100} * ${percent / 100}`)
      const exact = (BigInt(amount) * BigInt(percent) + 50n) / 100n
      expect(BigInt(String(value).replace('.', ''))).toBe(exact)
    })
    fc.assert(property, { seed: 6, numRuns: 200 })
  })

  it.each<[string, Field]>([
    ['row.x = undefined + 1', money],
    ['row.x = undefined', money],
    ['row.x = 1e40', money],
    ['row.x = 1e40', typed('SingleFloat')],
    ['session["row"] = [row]', money],
    ['row.x = "long"', typed('WideString', { size: 3 })],
    ['row.x = new Date(NaN)', stamp],
    ['row.x = [256]', typed('Blob')],
    ['row.y = 1', money],
  ])('refuses %s, naming the place', (body, field) => {
    const error = { code: 'rule-error', message: expect.stringMatching(/\(lines:2:\d+\)/) }
    expect(() => run(body, field)).toThrow(expect.objectContaining(error))
  })

  it('takes a field called __proto__', () => {
    const field = { ...money, name: '__proto__' }
    expect(run('row.__proto__ *= 2', field, '2.00').value).toBe('4.00')
  })

  it.each(['Europe/Berlin', 'Pacific/Kiritimati', 'America/St_Johns'])(
    'has the clock of a host on UTC, in %s',
    (zone) => {
      const readings = `(d) => [d.getDate(), d.getHours(), d.getDay(), d.getTimezoneOffset(),
        d.toDateString(), String(d).slice(0, 33), d.setHours(1), d.setMonth(6),
        +new Date(2026, 2, 29, 2, 30), +new Date(99, 0), Date.parse(String(d)),
        ['2026-03-29', '2026-03-29T02:30', '2026-03-29 02:30:00', '2026-03-29T02:30:00.5Z',
        '2026-03-29T02:30-03:00', 'March 29, 2026', 'Sun, 29 Mar 2026 02:30:00 GMT'].map(Date.parse)]`
      vi.stubEnv('TZ', 'UTC')
      const expected = String(runInThisContext(readings)(new Date('2026-03-29T23:30Z')))
      vi.stubEnv('TZ', zone)
      expect(new Date(0).getTimezoneOffset()).not.toBe(0)
      const body = `log(String((${readings})(row.x)))`
      expect(run(body, stamp, '2026-03-29T23:30:00').said).toEqual([expected])
    },
  )
})

describe('globals', () => {
  it('has a fail that nothing catches', () => {
    const refusal = { code: 'rule', message: 'No.', details: { table: 'lines' } }
    expect(() => run('try { fail("No.") } catch (e) {}')).toThrow(expect.objectContaining(refusal))
    expect(() => run('fail()')).toThrow('A business rule refuses this.')
  })

  it('has no database and an empty session', () => {
    const body =
      'log([isServer, isNestedEvent, typeof lda, session.id, session.hasRole("a")].join())'
    expect(run(body).said).toEqual(['false,false,undefined,,false'])
    expect(() => run('session["userId"] = "root"')).toThrow(/userId/)
  })

  it('makes GUIDs that a Guid field takes', () => {
    const { value, said } = run('row.x = newGuid(); log(newGuidString())', typed('Guid'))
    expect(value).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
    expect(said).not.toEqual([value])
  })

  it('bounds what a script logs or keeps in the session', () => {
    expect(() => run('for (;;) log(1)')).toThrow(/"log" limit of 100/)
    expect(run('log("a".repeat(1e6))').said[0]).toHaveLength(2001)
    const vast = 'let a = []; for (let i = 0; i < 60; i++) a = [a, a];'
    expect(run(`${vast} log(a)`).said[0]).toMatch(/JSON.stringify/)
    expect(() => run(`${vast} session['a'] = a`)).toThrow(/plain data of up to/)
    expect(() => run(`${vast} row.x = a`)).toThrow(/cannot hold/)
    expect(() => run(`${vast} row.x = [a]`, typed('Blob'))).toThrow(/cannot hold/)
  })
})

it('gives beforeDelete a row that it cannot change', () => {
  expect(() => run('row.x = 1', money, null, 'beforeDelete' as never)).toThrow(/read-only/)
})

it('starts each event with a full budget, also after a runaway', () => {
  const source = 'function beforePost(row) { while (row.x); }'
  const scripts = [{ name: 'lines', source }]
  const rules = new TableRules({ table: 'lines', scripts, limits: { maxSteps: 1000 } })
  const post = (value: string) => rules.run('beforePost', [money], { getAt: () => value })
  expect(() => post('1')).toThrow(/"maxSteps" limit/)
  expect(() => post('0')).not.toThrow()
})

it.each([
  'if (!isServer) { function beforePost() { fail("No.") } }',
  'const beforePost = () => fail("No.")',
  'this["beforePost"] = () => fail("No.")',
])('finds the handler in %s', (source) => {
  const rules = new TableRules({ table: 'lines', scripts: [{ name: 'lines', source }] })
  expect(() => rules.run('beforePost', [money], { getAt: () => null })).toThrow('No.')
})

it('refuses a misspelt option or event', () => {
  const refusal = expect.objectContaining({ code: 'invalid-option' })
  const options = { table: 'lines', scripts: [] }
  expect(() => new TableRules({ ...options, ...{ limit: {} } })).toThrow(refusal)
  const row = { getAt: () => null }
  expect(() => new TableRules(options).run('beforepost' as never, [], row)).toThrow(refusal)
})
