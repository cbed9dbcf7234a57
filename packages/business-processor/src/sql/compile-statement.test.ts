import {
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  sql,
} from 'kysely'
import { describe, expect, it } from 'vitest'
import { compileStatement, describeStatement, tableReference } from './index.js'

const db = new Kysely({
  dialect: {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (db) => new PostgresIntrospector(db),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  },
})

function compile(text: string, where?: ReturnType<typeof sql>): unknown[] {
  const compiled = compileStatement(text, { parameter: (name) => sql.val(name), where }).compile(db)
  return [compiled.sql, ...compiled.parameters]
}

describe('compileStatement', () => {
  it.each([
    ['select :a, :OLD_b::int, :a', 'select ($1), ($2)::int, ($3)', 'a', 'OLD_b', 'a'],
    ['select :größe+:"unit ""price"""', 'select ($1)+($2)', 'größe', 'unit "price"'],
    [`select 'a\\', :a`, `select 'a\\', ($1)`, 'a'],
    [
      `select case when x then'\\' else :a end, date'\\', :b`,
      `select case when x then'\\' else ($1) end, date'\\', ($2)`,
      'a',
      'b',
    ],
    ['select x[:a], array[:b, :c]', 'select x[($1)], array[($2), ($3)]', 'a', 'b', 'c'],
    ['select 1 /* :a /* {WHERE} */ :b */ + :c -- :d', 'select 1   + ($1)', 'c'],
    ['select 1; -- done\n', 'select 1'],
    ['select 1 where {WHERE} and x', 'select 1 where (true) and x'],
  ])('fills in %s', (text, ...expected) => {
    expect(compile(text)).toEqual(expected)
  })

  it.each([
    `select ':a ''{WHERE}'' :b', "x:a"":b", y::text`,
    `select E'\\' :a', e'''\\\\'`,
    'select $$ :a $1 $$, $x$ $$ :b $x$, a$1, a$b$c',
    'select x[1:n], x[a:b], x[f(1):n], f(a := 1)',
    `select doc ? 'a', '--', '/*', ';'`,
  ])('leaves %s alone', (text) => {
    expect(compile(text)).toEqual([text])
  })

  it('keeps a condition in one piece', () => {
    expect(compile('select :a where x and {WHERE}', sql`y or ${'b'}`)).toEqual([
      'select ($1) where x and (y or $2)',
      'a',
      'b',
    ])
  })

  it.each([`'a`, `E'a\\'`, '"a', '/* /* */', '$x$ a $$', '$1'])(
    'refuses %s by its line, and shows no SQL',
    (text) => {
      expect(() => compile(`select secret,\n${text}`)).toThrow(
        expect.objectContaining({
          code: 'invalid-schema',
          message: expect.stringMatching(/^Line 2 (?!.*secret)/),
        }),
      )
    },
  )

  it('says what a statement asks for', () => {
    expect(describeStatement(`select :a, :b, :a, '{WHERE}'`)).toEqual({
      parameters: ['a', 'b'],
      hasWhere: false,
    })
    expect(describeStatement('select {WHERE}').hasWhere).toBe(true)
  })
})

it('quotes a table name whole', () => {
  expect(tableReference({ name: 'a.b"c' }).compile(db).sql).toBe('"a.b""c"')
  expect(tableReference({ name: 'x', source: { schema: 'S', table: 'a.b' } }).compile(db).sql).toBe(
    '"S"."a.b"',
  )
})
