import { where, type Field, type Operand, type Value, type Where } from '@valise/protocol'
import { valueToJson, wherePredicate } from '@valise/protocol/internal'
import { describeDatabases, type TestDatabase } from '@valise/test-support/databases'
import fc from 'fast-check'
import { sql } from 'kysely'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { bindValue, compileWhere, pinSettings } from './index.js'

interface Column {
  field: Field
  type: string
  family: string
  values: Value[]
}

function column(
  name: string,
  type: string,
  family: string,
  field: Omit<Field, 'name'>,
  values: Value[],
): Column {
  const databaseType = type.replace(/\(.*\)/, '')
  return { field: { name, databaseType, ...field }, type, family, values }
}

const words = [
  '',
  ' ',
  'a',
  'a ',
  'A',
  'ab',
  'aB',
  'b',
  'a%',
  '%',
  '_b',
  'a\\',
  'a\t',
  'é',
  '😀',
  '\ue000',
  'sad',
]
const moods = ['sad', 'fine', 'happy']
const days = ['2026-03-29', '1975-05-11', '0044-03-15 BC', '12026-01-01', 'infinity', '-infinity']
const times = [
  '2026-03-29T00:00:00',
  '2026-03-29T02:30:00',
  '2026-03-29T02:30:00.000001',
  '2026-03-29T02:30:00.5',
  '0044-03-15T12:00:00 BC',
  '12026-01-01T00:00:00',
  'infinity',
]
const guid = (digit: string) => `${digit}0000000-0000-0000-0000-00000000000${digit}`

const columns = [
  column('small', 'int2', 'number', { dataType: 'SmallInt' }, [0, 1, -7, 2, 32767]),
  column('int', 'int4', 'number', { dataType: 'Integer' }, [
    0,
    1,
    2,
    -3,
    10,
    2 ** 31 - 1,
    -(2 ** 31),
  ]),
  column('big', 'int8', 'number', { dataType: 'LargeInt' }, [
    0n,
    2n,
    -1n,
    2n ** 53n,
    2n ** 53n + 1n,
    2n ** 63n - 1n,
  ]),
  column('real', 'float4', 'number', { dataType: 'SingleFloat' }, [
    0,
    -0,
    0.1,
    2,
    1.5,
    32.38,
    3.4e38,
    NaN,
    Infinity,
  ]),
  column('double', 'float8', 'number', { dataType: 'Float' }, [
    0,
    -0,
    0.1,
    0.1 + 0.2,
    2,
    2 ** 53,
    1e23,
    -1e308,
    5e-324,
    NaN,
    -Infinity,
  ]),
  column('exact', 'numeric', 'number', { dataType: 'Decimal' }, [
    '0',
    '0.1',
    '0.10',
    '2.000',
    '-1.5',
    '9007199254740993',
    '100000000000000000000000',
    'NaN',
    'Infinity',
    '-Infinity',
  ]),
  column('price', 'numeric(8,2)', 'number', { dataType: 'Decimal', precision: 8, scale: 2 }, [
    '0.00',
    '0.10',
    '1.50',
    '32.38',
    '-3.00',
  ]),
  column('money', 'money', 'number', { dataType: 'Currency', scale: 2 }, [
    '0.00',
    '1.50',
    '-1.50',
    '10.00',
  ]),
  column('text', 'text', 'text', { dataType: 'WideMemo' }, words),
  column('short', 'varchar(5)', 'text', { dataType: 'WideString', size: 5 }, words),
  column('fixed', 'char(3)', 'text', { dataType: 'FixedWideChar', size: 3 }, words),
  column(
    'mood',
    'feeling',
    'mood',
    { dataType: 'WideString', databaseType: 'mood', enumValues: moods },
    moods,
  ),
  column('choice', 'text', 'mood', { dataType: 'WideString', enumValues: moods }, moods),
  column('json', 'json', 'text', { dataType: 'WideMemo' }, ['null', '[]', '{"a": 1}', '"a"']),
  column('pair', 'pair', 'text', { dataType: 'WideMemo' }, ['(,)', '(1,)', '(1,a)']),
  column('inet', 'inet', 'text', { dataType: 'WideMemo' }, ['192.0.2.1', '192.0.2.0/24']),
  column('time', 'time', 'time', { dataType: 'WideMemo' }, [
    '09:00:00',
    '09:00:00.5',
    '23:59:59',
    '24:00:00',
  ]),
  column('flag', 'bool', 'flag', { dataType: 'Boolean' }, [true, false]),
  column('guid', 'uuid', 'guid', { dataType: 'Guid' }, [...'09af'].map(guid)),
  column(
    'bytes',
    'bytea',
    'bytes',
    { dataType: 'Blob' },
    [[], [0], [0, 0], [127], [255, 1]].map((b) => Uint8Array.from(b)),
  ),
  column('day', 'date', 'clock', { dataType: 'DateTime' }, days),
  column('clock', 'timestamp', 'clock', { dataType: 'DateTime' }, times),
  column(
    'instant',
    'timestamptz',
    'instant',
    { dataType: 'DateTime' },
    times.map((t) => t.replace(/\d(?= BC|$)/, '$&Z')),
  ),
  column('span', 'tstzrange', 'span', { dataType: 'WideMemo' }, ['empty']),
]
const fields = columns.map(({ field }) => field)
const rows = fc.sample(fc.tuple(...columns.map(({ values }) => fc.constantFrom(null, ...values))), {
  seed: 1,
  numRuns: 60,
  unbiased: true,
})

function operands(family: string): {
  subject: fc.Arbitrary<Operand>
  other: fc.Arbitrary<Operand>
} {
  const members = columns.filter((each) => each.family === family)
  const field = fc.constantFrom(...members.map((each) => ({ field: each.field.name })))
  const values = members.flatMap((each) => each.values.map(valueToJson))
  const constant = fc.constantFrom(null, ...values).map((value) => ({ value }))
  const operators = { number: ['+', '-', '*', '/', '%'] as const, text: ['||'] as const }[family]
  if (!operators) return { subject: field, other: fc.oneof(constant, constant, field) }
  const computed = (part: fc.Arbitrary<Operand>) =>
    fc.record({ op: fc.constantFrom(...operators), left: part, right: part })
  const leaf = fc.oneof(field, field, constant)
  const nested = computed(fc.oneof(leaf, leaf, computed(leaf)))
  return {
    subject: fc.oneof(field, field, leaf, nested),
    other: fc.oneof(constant, constant, field, nested),
  }
}

const patterns = fc
  .string({ unit: fc.constantFrom(...'%%__aAb 😀', '\\%', '\\\\', '\\a'), maxLength: 4 })
  .map((value) => ({ value }))

function tests(family: string): fc.Arbitrary<Where> {
  const { subject: left, other: right } = operands(family)
  const compare = fc.record({ op: fc.constantFrom('=', '<>', '<', '<=', '>', '>='), left, right })
  const like = fc.record({
    op: fc.constantFrom('like', 'ilike'),
    left,
    right: fc.oneof(patterns, right),
  })
  return fc.oneof(
    compare,
    compare,
    fc.record({ op: fc.constant('in'), left, right: fc.array(right, { maxLength: 4 }) }),
    fc.record({ op: fc.constant('isNull'), operand: left }),
    ...(['text', 'mood'].includes(family) ? [like, like] : []),
  )
}

const anyTest = fc.oneof(...columns.map(({ family }) => tests(family)))
const { expression } = fc.letrec<{ expression: Where }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: anyTest },
    fc.record({ op: fc.constant('not'), condition: tie('expression') }),
    fc.record({
      op: fc.constantFrom('and', 'or'),
      conditions: fc.array(tie('expression'), { maxLength: 3 }),
    }),
  ),
}))

const scope = {
  table: 'sample',
  fields,
  parameters: { two: 2n, when: new Date('2026-03-29T02:30:00Z') },
}
const compile = (condition: Where) =>
  compileWhere(condition, { ...scope, column: (f) => sql.id(f.name) })

function refusal(work: () => unknown): Error | undefined {
  try {
    work()
  } catch (error) {
    return error as Error
  }
}

function locally(condition: Where): number[] {
  const test = wherePredicate(condition, scope)
  return rows.flatMap((row, id) => (test((position) => row[position]) ? [id] : []))
}

describeDatabases('a where-expression', (engine) => {
  let database: TestDatabase
  let trx: Awaited<ReturnType<typeof begin>>
  const begin = () => database.db.startTransaction().execute()
  const select = async (condition: unknown) => {
    const found = await sql<{
      id: number
    }>`select id from sample where ${condition} order by id`.execute(trx)
    return found.rows.map(({ id }) => id)
  }

  beforeAll(async () => {
    database = await engine.open(`
      create type mood as enum ('sad', 'fine', 'happy');
      create domain feeling as mood;
      create type pair as (a int, b text);
      create table sample (id int, ${columns.map(({ field, type }) => `"${field.name}" ${type}`)})`)
    trx = await begin()
    await sql`set local timezone = 'Pacific/Chatham'; set local extra_float_digits = -5`.execute(
      trx,
    )
    await pinSettings(trx)
    const tuples = rows.map(
      (row, id) => sql`(${id}, ${sql.join(row.map((value, at) => bindValue(fields[at], value)))})`,
    )
    await sql`insert into sample values ${sql.join(tuples)}`.execute(trx)
  })
  afterAll(async () => {
    await trx.rollback().execute()
    await database.close()
  })

  it('selects the same rows here as in the database, or is refused by both', async () => {
    const seen = { refused: 0, telling: 0 }
    const property = fc.asyncProperty(expression, async (condition) => {
      const error = refusal(() => locally(condition))
      expect(refusal(() => compile(condition))).toEqual(error)
      if (error) {
        expect(error.name).toBe('ValiseError')
        return void seen.refused++
      }
      // Its negation tells a row for which it is false from one for which it is unknown.
      for (const each of [condition, where.not(condition)]) {
        expect(locally(each)).toEqual(await select(compile(each)))
      }
      if (locally(condition).length % rows.length > 0) seen.telling++
    })
    const numRuns = engine.name === 'postgres' ? 800 : 150
    await fc.assert(property, { seed: 20261, numRuns, unbiased: true })
    expect(seen.telling).toBeGreaterThan(numRuns / 2)
    expect(seen.refused).toBeLessThan(numRuns / 4)
  })

  const { field, compute, parameter } = where
  it.each<[string, Where]>([
    ['"int" > 1.5', where('int', '>', 1.5)],
    ['small < 100000', where('small', '<', 100_000)],
    ['big = 9007199254740993', where('big', '=', 9007199254740993n)],
    ['big = 2', where('big', '=', parameter('two'))],
    [`"real" = '0.1'`, where('real', '=', 0.1)],
    [`"real" = '32.38'`, where('real', '=', Math.fround(32.38))],
    ['price between 0.1 and 1.505', where('price', 'between', [0.1, '1.505'])],
    ['price not between 0 and 2', where('price', 'not between', [0, 2])],
    [`money >= '1.50'`, where('money', '>=', '1.5')],
    ['"int" / 3 = -1', where(compute(field('int'), '/', 3), '=', -1)],
    ['"int" / 4.0 = 0.5', where(compute(field('int'), '/', '4.0'), '=', 0.5)],
    ['small % 2 = -1', where(compute(field('small'), '%', 2), '=', -1)],
    [
      'price * small > "int"',
      where(compute(field('price'), '*', field('small')), '>', field('int')),
    ],
    ['"int" not in (1, 2)', where('int', 'not in', [1, 2])],
    [`fixed = 'a'`, where('fixed', '=', 'a')],
    [`fixed like 'a__'`, where('fixed', 'like', 'a__')],
    [`text not ilike 'A%'`, where('text', 'not ilike', 'A%')],
    [`text = 'a%'`, where('text', 'like', where.escapeLike('a%'))],
    [`text > '\ue000'`, where('text', '>', '\ue000')],
    [`mood::mood > 'sad'`, where('mood', '>', 'sad')],
    [`"time" <= '9:00'`, where('time', '<=', '09:00')],
    [`guid = '${guid('a')}'`, where('guid', '=', guid('A'))],
    [`day = clock`, where('day', '=', field('clock'))],
    [`instant = '2026-03-29 02:30+00'`, where('instant', '=', parameter('when'))],
    [`instant > '2026-03-29 02:30+00'`, where('instant', '>', '2026-03-29T04:30:00+02:00')],
    ['span is not null', where('span', 'is not', null)],
  ])('means what %s does', async (text, condition) => {
    const expected = await select(sql.raw(text))
    expect(expected.length % rows.length).toBeGreaterThan(0)
    expect([locally(condition), await select(compile(condition))]).toEqual([expected, expected])
  })

  it('binds a long list as one parameter', async () => {
    const condition = where(
      'int',
      'in',
      Array.from({ length: 70_000 }, (_, index) => index + 2),
    )
    expect(await select(compile(condition))).toEqual(await select(sql`"int" in (2, 10)`))
  })

  it('keeps hostile text out of the statement', async () => {
    const condition = compile(where('text', 'in', [`'); drop table sample; --`, '"}', 'NULL']))
    expect(condition.compile(trx).sql).not.toContain('drop')
    expect(await select(condition)).toEqual([])
  })

  it.each(['int', 'big', 'price', 'double', 'short', 'fixed', 'guid', 'instant'])(
    'lets an index on %s do the work',
    async (name) => {
      const { values } = columns.find((each) => each.field.name === name)!
      await sql`create index on sample (${sql.id(name)})`.execute(trx)
      await sql`set local enable_seqscan = off`.execute(trx)
      const value = values[2]!
      for (const condition of [where(name, '=', value), where(name, 'in', [value])]) {
        const plan = await sql`explain select id from sample where ${compile(condition)}`.execute(
          trx,
        )
        expect(JSON.stringify(plan.rows)).toContain('Index Cond')
      }
    },
  )
})
