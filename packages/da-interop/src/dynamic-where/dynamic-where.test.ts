import { readFileSync } from 'node:fs'
import { wherePredicate } from '@valise/protocol/internal'
import { fuzz } from '@valise/test-support/streamer-conformance-fuzz'
import { expect, test } from 'vitest'
import { readDynamicWhere, writeDynamicWhere } from '../index.js'

const recorded: string = JSON.parse(
  readFileSync(
    new URL('../../fixtures/getdata-dynamic-where.request.jsonmsg', import.meta.url),
    'utf8',
  ),
).params.aTableRequestInfoArray[0].WhereClause

const table = {
  name: 'T',
  fields: [
    { name: 'Id', dataType: 'Integer' },
    { name: 'Name', dataType: 'WideString' },
    { name: 'Qty', dataType: 'Integer' },
    { name: 'Made', dataType: 'DateTime' },
  ],
} as const
const rows = [
  [1, 'a', 3, '2020-01-01T00:00:00'],
  [2, 'éa', 9, '2020-01-01T00:00:00'],
  [3, 'éb', null, '2030-01-01T00:00:00'],
  [4, null, 1, '2020-01-01T00:00:00'],
  [5, 'éc', 2, null],
  [6, ' <b> & \r\n', 2, '2024-02-29T13:45:30'],
]
const now = new Date('2024-02-29T13:45:30Z')

function idsWhere(where) {
  const test = wherePredicate(where, { table: 'T', fields: table.fields, parameters: { Max: 5 } })
  return rows.filter((row) => test((position) => row[position])).map(([id]) => id)
}
const document = (xml) => `<query version="5.0"><where>${xml}</where></query>`
const read = (xml) => readDynamicWhere(document(xml), { table, now })
const binary = (operator, ...sides) =>
  `<binaryoperation operator="${operator}">${sides.join('')}</binaryoperation>`
const field = (name) => `<field>${name}</field>`
const constant = (type, text) => `<constant type="${type}" null="0">${text}</constant>`
const int = (value) => constant('Integer', value)
const coded = (code) => expect.objectContaining({ code })

test("the vendor's client's recorded condition selects the rows that it describes", () => {
  expect(idsWhere(readDynamicWhere(recorded, { table, now }))).toEqual([1, 3])
})

test.each([
  [binary('Equal', field('t.NAME'), '<null/>'), [4]],
  [binary('NotEqual', field('qty'), '<null/>'), [1, 2, 4, 5, 6]],
  [
    binary('Equal', field('Qty'), '<unaryoperation operator="Not"><null/></unaryoperation>'),
    [1, 2, 4, 5, 6],
  ],
  [`<unaryoperation>${binary('Greater', field('Qty'), int(2))}</unaryoperation>`, [4, 5, 6]],
  [binary('NotIn', field('Qty'), `<list>${int(2)}${int(3)}</list>`), [2, 4]],
  [binary('NotLike', field('Name'), constant('String', '&#xe9;%')), [1, 6]],
  [binary('Equal', binary('Modulo', field('Id'), int(3)), int(0)), [3, 6]],
  [
    binary('Less', `<unaryoperation operator="Minus">${field('Qty')}</unaryoperation>`, int(-3)),
    [2],
  ],
  [
    binary(
      'Equal',
      binary('Concat', field('Name'), constant('WideString', '<![CDATA[&]]>')),
      constant('WideString', 'a&amp;'),
    ),
    [1],
  ],
  [binary('Equal', field('Made'), constant('DateTime', 1709214330)), [6]],
  [
    binary('Equal', field('Made'), constant('DateTime', 'Thu Feb 29 2024 13:45:30 GMT+0900 (JST)')),
    [6],
  ],
  [binary('GreaterOrEqual', field('Made'), '<macro>DateTime()</macro>'), [3, 6]],
])('%s', (xml, ids) => expect(idsWhere(read(xml))).toEqual(ids))

test('an empty document states no condition, and a long chain is not deep', () => {
  expect([readDynamicWhere(' '), read('')]).toEqual([undefined, undefined])
  const tests = Array.from({ length: 300 }, (_, at) => binary('Equal', field('Id'), int(at + 5)))
  expect(idsWhere(read(tests.reduce((chain, next) => binary('Or', chain, next))))).toEqual([5, 6])
})

test.each([
  [{ op: 'and', conditions: [] }, [1, 2, 3, 4, 5, 6]],
  [{ op: 'or', conditions: [] }, []],
  [{ op: 'in', left: { field: 'Id' }, right: [] }, []],
  [{ op: '=', left: { field: 'Name' }, right: { value: null } }, []],
  [{ op: '=', left: { field: 'Name' }, right: { value: ' <b> & \r\n' } }, [6]],
  [{ op: '>', left: { field: 'Made' }, right: { value: '2025-01-01' } }, [3]],
  [
    {
      op: '<',
      left: { op: '*', left: { field: 'Qty' }, right: { value: 1.9 } },
      right: { parameter: 'Max' },
    },
    [4, 5, 6],
  ],
])('%j means the same once written and read', (where, ids) => {
  expect(idsWhere(where)).toEqual(ids)
  expect(idsWhere(readDynamicWhere(writeDynamicWhere(where)))).toEqual(ids)
})

test("conditions are spelled as the vendor's client spells them", () => {
  for (const where of [
    { op: 'in', left: { field: 'Id' }, right: [{ value: 1 }, { value: 2 }] },
    { op: 'not', condition: { op: 'isNull', operand: { field: 'Name' } } },
    { op: 'like', left: { field: 'Name' }, right: { value: 'é%' } },
  ]) {
    const [start, condition] = writeDynamicWhere(where).split(/<\/?where>/)
    expect(recorded.startsWith(start)).toBe(true)
    expect(recorded).toContain(condition)
  }
  const ilike = { op: 'ilike', left: { field: 'Name' }, right: { value: 'a' } }
  expect(() => writeDynamicWhere(ilike)).toThrow(coded('unsupported'))
})

const isOne = binary('Equal', field('Id'), int(1))
test.each([
  [
    'an unescaped ampersand',
    binary('Equal', field('Name'), constant('String', 'a & b')),
    'invalid-request',
  ],
  [
    'unescaped markup',
    binary('Equal', field('Name'), constant('String', 'a<b/>')),
    'invalid-request',
  ],
  ['a list of bare text', binary('NotIn', field('Id'), '<list>1, 2</list>'), 'invalid-request'],
  ['a second condition', isOne + isOne, 'invalid-request'],
  ['an unknown operator', binary('Near', field('Id'), int(1)), 'invalid-request'],
  ['a constant of the wrong type', binary('Equal', field('Id'), int('1 or 1=1')), 'invalid-value'],
  ['an unknown macro', binary('Equal', field('Id'), '<macro>Length</macro>'), 'unsupported'],
  [
    'deep nesting',
    `${'<unaryoperation>'.repeat(5000)}${isOne}${'</unaryoperation>'.repeat(5000)}`,
    'limit-exceeded',
  ],
  [
    'Xor that doubles at each level',
    Array(60)
      .fill(isOne)
      .reduce((a, b) => binary('Xor', a, b)),
    'limit-exceeded',
  ],
])('%s is refused', (_, xml, code) => expect(() => read(xml)).toThrow(coded(code)))

test('a DOCTYPE is refused', () => {
  expect(() => readDynamicWhere(`<!DOCTYPE query [<!ENTITY a "b">]>${document(isOne)}`)).toThrow(
    /DOCTYPE/,
  )
})

test('damaged documents are read or refused with an error of ours', async () => {
  const read = (bytes) => readDynamicWhere(new TextDecoder().decode(bytes), { table })
  const { accepted, refused } = await fuzz(new TextEncoder().encode(recorded), read, { count: 800 })
  expect(Math.min(accepted, refused)).toBeGreaterThan(0)
})
