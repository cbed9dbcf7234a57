import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { parseWhere, where, type Field, type Operand, type Value, type Where } from '../index.js'
import { wherePredicate } from '../internal.js'
import { likeMatcher } from './like-matcher.js'

const fields: Field[] = [
  { name: 'n', dataType: 'Integer' },
  { name: 'name', dataType: 'WideString' },
  { name: 'mood', dataType: 'WideString', databaseType: 'mood', enumValues: ['sad', 'happy'] },
  { name: 'doc', dataType: 'WideMemo', databaseType: 'jsonb' },
  { name: 'day', dataType: 'DateTime', databaseType: 'date' },
  { name: 'at', dataType: 'DateTime', databaseType: 'timestamptz' },
  { name: 'span', dataType: 'WideMemo', databaseType: 'tstzrange' },
  { name: '__proto__', dataType: 'Boolean' },
]
const { and, or, not, field, parameter, compute, value } = where

function holds(condition: Where, row: Record<string, Value> = {}): boolean {
  const values = new Map(Object.entries(row))
  return wherePredicate(condition, { table: 't', fields })(
    (at) => values.get(fields[at].name) ?? null,
  )
}

const error = (code: string, message: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(message) })

describe('where', () => {
  it('builds plain data that survives JSON and parseWhere', () => {
    const condition = and(
      where('a', 'not in', [2n ** 60n, Uint8Array.of(1), NaN]),
      or(where('b', 'between', [new Date(0), parameter('end')]), where('c', 'is not', null)),
      where(compute(field('a'), '*', 2), '!=', value(1, 'Decimal')),
    )
    expect(condition).toStrictEqual({
      op: 'and',
      conditions: [
        {
          op: 'not',
          condition: {
            op: 'in',
            left: { field: 'a' },
            right: [{ value: '1152921504606846976' }, { value: 'AQ==' }, { value: 'NaN' }],
          },
        },
        {
          op: 'or',
          conditions: [
            {
              op: 'and',
              conditions: [
                { op: '>=', left: { field: 'b' }, right: { value: '1970-01-01T00:00:00.000Z' } },
                { op: '<=', left: { field: 'b' }, right: { parameter: 'end' } },
              ],
            },
            { op: 'not', condition: { op: 'isNull', operand: { field: 'c' } } },
          ],
        },
        {
          op: '<>',
          left: { op: '*', left: { field: 'a' }, right: { value: 2 } },
          right: { value: 1, dataType: 'Decimal' },
        },
      ],
    })
    expect(parseWhere(JSON.parse(JSON.stringify(condition)))).toStrictEqual(condition)
  })

  it.each<[unknown[], string]>([
    [['n', '==', 1], 'unknown operator "=="'],
    [['n', '=', undefined], 'cannot hold undefined'],
    [['n', '=', [1]], 'cannot hold an array'],
    [['n', '=', new Date(NaN)], 'cannot hold the Date'],
    [['n', 'in', 1], '"in" takes an array'],
    [['n', 'between', [1]], 'two bounds'],
    [['n', 'is', true], '"is" takes null'],
  ])('refuses %j', (clause, message) => {
    expect(() => where(...(clause as Parameters<typeof where>))).toThrow(message)
  })
})

describe('parseWhere', () => {
  const test = where('n', '=', 1)

  it.each<[unknown, string]>([
    ['n = 1', 'has "n = 1" at where, which takes an object'],
    [{ op: 'xor' }, 'has "xor" at where.op'],
    [{ op: 'or', conditions: [test, null] }, 'has null at where.conditions[1]'],
    [{ ...test, right: undefined }, 'has undefined at where.right'],
    [{ ...test, right: { value: {} } }, 'at where.right.value'],
    [{ ...test, right: { value: 1, dataType: 'int4' } }, 'at where.right.dataType'],
    [{ ...test, left: { field: 'n', value: 1 } }, 'unknown key "field" at where.left'],
    [{ ...test, left: { op: '; --', left: 1, right: 1 } }, 'at where.left'],
    [{ ...test, negate: true }, 'unknown key "negate"'],
  ])('names the place of a fault in %j', (input, message) => {
    expect(() => parseWhere(input)).toThrow(error('invalid-request', message))
  })

  it('takes what is within its limits and refuses what is beyond', () => {
    const nested = (levels: number): Where =>
      Array.from({ length: levels - 2 }).reduce<Where>((inner) => not(inner), test)
    const wide = (count: number) => or(...new Array<Where>(count).fill(test))
    const long = (length: number) => where('n', 'in', new Array<number>(length).fill(1))
    for (const fits of [nested(100), wide(3333), long(100_000)])
      expect(holds(fits, { n: 1 })).toBe(true)
    const cycle = { op: 'not', condition: {} }
    cycle.condition = cycle
    for (const input of [nested(101), nested(100_000), cycle, wide(3334), long(100_001)]) {
      expect(() => parseWhere(input)).toThrow(error('limit-exceeded', 'more than 10'))
    }
    expect(() => parseWhere(nested(6), { maxDepth: 5 })).toThrow('more than 5 levels')
  })
})

describe('wherePredicate', () => {
  it('selects a row with NULL by neither a test nor its negation', () => {
    const test = where('n', '>', 1)
    expect([holds(test), holds(not(test)), holds(or(test, not(test)))]).toEqual([
      false,
      false,
      false,
    ])
    expect(holds(not(and(test, where('name', '=', 'a'))), { name: 'b' })).toBe(true)
    expect(holds(where('n', 'not in', [1, value(null)]), { n: 2 })).toBe(false)
    expect([holds(and()), holds(or()), holds(where('n', 'not in', []))]).toEqual([
      true,
      false,
      true,
    ])
  })

  it('computes exactly, and gives NULL for a division by zero', () => {
    expect(holds(where(compute(0.1, '+', 0.2), '=', 0.3))).toBe(true)
    expect(holds(where(compute(2, '/', value(3, 'Decimal')), '=', `0.${'6'.repeat(20)}`))).toBe(
      true,
    )
    expect(holds(where(compute(1, '/', field('n')), 'is', null), { n: 0 })).toBe(true)
  })

  it('reads a field of any name', () => {
    expect(holds(where('__proto__', '=', true), { ['__proto__']: true })).toBe(true)
  })

  const sum = (terms: number): Operand =>
    terms === 1 ? field('n') : compute(sum(terms / 2), '+', sum(terms / 2))
  it.each<[Where, string, string]>([
    [where('nme', '=', 1), 'unknown-field', 'no field "nme"'],
    [where('n', '=', 'one'), 'invalid-value', 'Field "n" cannot hold "one"'],
    [
      where(compute(field('n'), '+', 'one'), '=', 1),
      'invalid-value',
      'A constant cannot hold "one"',
    ],
    [where('name', '=', 1), 'invalid-value', 'a string'],
    [where('name', '=', 'a\0'), 'invalid-value', 'no NUL'],
    [where('mood', '=', 'glad'), 'invalid-value', "one of 'sad', 'happy'"],
    [where('day', '>', '2026-03-29T02:30:00'), 'invalid-value', 'a date'],
    [where('day', '<', '9999999-01-01'), 'invalid-value', 'to the end of 5874897'],
    [where('n', '=', parameter('toString')), 'invalid-request', 'the parameter "toString"'],
    [where('n', '=', field('name')), 'invalid-request', 'their types differ'],
    [where('name', '=', value(1, 'Integer')), 'invalid-request', 'their types differ'],
    [where('day', '<', field('at')), 'invalid-request', 'depend on a time zone'],
    [where('span', '=', 'empty'), 'invalid-request', 'depends on a time zone'],
    [where('doc', '>', '1'), 'invalid-request', 'cannot put the field "doc" (jsonb) in order'],
    [where('mood', '<', field('name')), 'invalid-request', 'same order'],
    [where('n', 'like', '1%'), 'invalid-request', 'which is not text'],
    [where('name', 'like', 'a\\'), 'invalid-request', 'ends in a backslash'],
    [where(compute(field('day'), '+', 1), '=', 1), 'invalid-request', 'which is not a number'],
    [where('n', '<', '1'.repeat(1001)), 'limit-exceeded', '1000 digits'],
    [where(compute('1e300', '*', 2), '<', 1), 'limit-exceeded', '100 digits'],
    [where(sum(128), '<', 1), 'limit-exceeded', '100 arithmetic operators'],
    [where('name', 'like', '%'.repeat(1001)), 'limit-exceeded', '1000 characters'],
  ])('refuses before it sees a row (case %#)', (condition, code, message) => {
    expect(() => wherePredicate(condition, { table: 't', fields })).toThrow(error(code, message))
  })
})

describe('LIKE', () => {
  it('matches as a regular expression would', () => {
    const units = { '%': '.*', _: '.', a: 'a', '😀': '😀', '\\%': '%', '\\\\': '\\\\', '\n': '\n' }
    const pattern = fc.array(fc.constantFrom(...Object.entries(units)), { maxLength: 5 })
    const text = fc.string({ unit: fc.constantFrom(...'aa😀%\\\n'), maxLength: 5 })
    const property = fc.property(pattern, text, (parts, text) => {
      const expected = new RegExp(`^${parts.map(([, regex]) => regex).join('')}$`, 'su').test(text)
      return likeMatcher(parts.map(([like]) => like).join(''), false)(text) === expected
    })
    fc.assert(property, { seed: 20266, numRuns: 5000 })
  })

  it('finishes on a pattern that backtracking would not', () => {
    expect(holds(where('name', 'like', `${'%a'.repeat(400)}b`), { name: 'a'.repeat(10_000) })).toBe(
      false,
    )
  })

  it('ignores case one character at a time', () => {
    expect(holds(where('name', 'ilike', 'köln _ σσ'), { name: 'KÖLN İ ΣΣ' })).toBe(true)
  })
})
