import { isDeepStrictEqual } from 'node:util'
import { where, type Field, type Value } from '@valise/protocol'
import {
  checkValue,
  coerceValue,
  comparatorFor,
  shortestSingle,
  valueKey,
  wherePredicate,
} from '@valise/protocol/internal'
import { typedValues } from '@valise/test-support/arbitrary-values'
import { describeDatabases, type TestDatabase } from '@valise/test-support/databases'
import fc from 'fast-check'
import { sql, type Kysely } from 'kysely'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import {
  bindValue,
  castValue,
  pinSettings,
  readValue,
  sameAs,
  selectValue,
  valueReader,
  writeArray,
} from './index.js'

const HOSTILE = `
  set timezone = 'Europe/Berlin'; set datestyle = 'SQL, DMY'; set intervalstyle = sql_standard;
  set extra_float_digits = -10; set bytea_output = escape; set array_nulls = off`

const field = (
  databaseType: string,
  dataType: Field['dataType'] = 'WideMemo',
  rest = {},
): Field => ({
  name: 'value',
  dataType,
  databaseType,
  ...rest,
})

/** A column's type, its field, a literal for it, and the value that the literal stands for. */
const CASES: [string, Field, string, Value][] = [
  ['date', field('date', 'DateTime'), '1975-05-11', '1975-05-11'],
  ['date', field('date', 'DateTime'), '5874897-12-31', '5874897-12-31'],
  ['timestamp', field('timestamp', 'DateTime'), '2026-03-29 02:30', '2026-03-29T02:30:00'],
  [
    'timestamp',
    field('timestamp', 'DateTime'),
    '2100-01-02 03:04:05.123456',
    '2100-01-02T03:04:05.123456',
  ],
  [
    'timestamptz',
    field('timestamptz', 'DateTime'),
    '2026-10-25 02:30:00.10+02',
    '2026-10-25T00:30:00.1Z',
  ],
  [
    'timestamptz',
    field('timestamptz', 'DateTime'),
    '0044-03-15 12:00+00 BC',
    '0044-03-15T12:00:00Z BC',
  ],
  ['int8', field('int8', 'LargeInt'), '9007199254740993', 9007199254740993n],
  ['numeric', field('numeric', 'Decimal'), '2.30', '2.30'],
  [
    'numeric(20,2)',
    field('numeric', 'Decimal', { scale: 2 }),
    '9007199254740993',
    '9007199254740993.00',
  ],
  [
    'money',
    field('money', 'Currency', { scale: 2 }),
    '-92233720368547758.08',
    '-92233720368547758.08',
  ],
  ['real', field('float4', 'SingleFloat'), '32.38', 32.38],
  ['real', { name: 'value', dataType: 'Float' }, '32.38', 32.38],
  ['float8', field('float8', 'Float'), '0.30000000000000004', 0.1 + 0.2],
  ['float8', field('float8', 'Float'), '-0', -0],
  ['jsonb', field('jsonb'), '[]', '[]'],
  ['jsonb', field('jsonb'), '[1,2]', '[1, 2]'],
  ['jsonb', field('jsonb'), 'null', 'null'],
  ['json', field('json'), '{"a":9007199254740993,  "a":2.30}', '{"a":9007199254740993,  "a":2.30}'],
  ['char(4)', field('bpchar', 'FixedWideChar', { size: 4 }), 'ab', 'ab  '],
  ['char(4)', field('character', 'FixedWideChar'), 'abcd', 'abcd'],
  ['bit(4)', field('bit'), '1010', '1010'],
  ['bit(2)[]', field('bit[]'), '{10,01}', '{10,01}'],
  ['bytea', field('bytea', 'Blob'), '\\x005cff', Uint8Array.of(0, 92, 255)],
  ['bytea[]', field('bytea[]'), '{"\\\\x00ff"}', '{"\\\\x00ff"}'],
  ['interval', field('interval'), '-1 day +2 hours', '-1 days +02:00:00'],
  ['inet', field('inet'), '192.0.2.1', '192.0.2.1'],
  ['point', field('point'), '(0.30000000000000004,2)', '(0.30000000000000004,2)'],
  ['daterange', field('daterange'), '[2026-01-02,2026-03-04)', '[2026-01-02,2026-03-04)'],
  [
    'tstzrange',
    field('tstzrange'),
    '[1890-01-01 00:00+00,2026-07-01 01:00:00.5+02)',
    '["1890-01-01 00:00:00+00","2026-06-30 23:00:00.5+00")',
  ],
  [
    'timestamptz[]',
    field('timestamptz[]'),
    '{"0044-03-15 12:00+00 BC",infinity}',
    '{"0044-03-15 12:00:00+00 BC",infinity}',
  ],
  ['"Odd type"', field('public."Odd type"', 'WideString'), 'b', 'b'],
  ...['007', '0E68', ' x ', '\t', '\r\n', '&amp;', '&'.repeat(2000), '', 'NULL', '\ufeff'].map(
    (text): [string, Field, string, Value] => ['text', field('text'), text, text],
  ),
]

/** Runs work in a transaction as Valise does, and undoes it. */
async function pinned<T>(db: Kysely<never>, work: (trx: Kysely<never>) => Promise<T>): Promise<T> {
  const trx = await db.startTransaction().execute()
  try {
    await sql.raw(HOSTILE).execute(trx)
    await pinSettings(trx)
    return await work(trx)
  } finally {
    await trx.rollback().execute()
  }
}

beforeAll(() => void vi.stubEnv('TZ', 'Europe/Berlin'))
afterAll(() => void vi.unstubAllEnvs())

describeDatabases('values, on a connection with hostile settings', (engine) => {
  let database: TestDatabase
  beforeAll(async () => {
    database = await engine.open(`create type "Odd type" as enum ('a', 'b')`)
  })
  afterAll(() => database.close())
  const value = sql.id('value')

  it.each(CASES)('reads, matches and rewrites %s (case %#)', (type, field, literal, expected) =>
    pinned(database.db, async (trx) => {
      await sql`create table t (value ${sql.raw(type)}, copy ${sql.raw(type)})`.execute(trx)
      await sql`insert into t values (${sql.lit(literal)}), (null)`.execute(trx)
      for (const [own, other] of [
        [expected, null],
        [null, expected],
      ]) {
        const bound = bindValue(field, own)
        const { rows } = await sql<{ text: string; same: boolean; other: boolean }>`
          update t set copy = ${bound} where ${sameAs(field, value, bound)}
          returning ${selectValue(field, value)} as text,
            copy::text is not distinct from value::text as same,
            ${sameAs(field, value, bindValue(field, other))} as other`.execute(trx)
        expect(rows.map((row) => [readValue(field, row.text), row.same, row.other])).toStrictEqual([
          [own, true, false],
        ])
      }
    }),
  )

  it.each(typedValues)(
    'keeps, orders and tells apart any $field.name as PostgreSQL does',
    ({ field, values }) =>
      pinned(database.db, async (trx) => {
        const sample = fc.sample(values, { seed: 7, numRuns: 1000 })
        for (const each of sample) checkValue(field, each)
        expect(sample.map((each) => coerceValue(field, each))).toStrictEqual(sample)
        const stored = castValue(field, value)
        const { rows } = await sql<{ at: number; text: string; rank: number }>`
        select at::int - 1 as at, ${selectValue(field, stored)} as text,
          dense_rank() over (order by ${stored})::int as rank
        from unnest(${writeArray(sample)}::text[]) with ordinality as u (value, at)
        order by rank`.execute(trx)
        const read = rows.map(({ text }) => valueReader(field)(text))
        const changed = rows.filter(({ at }, index) => !isDeepStrictEqual(read[index], sample[at]))
        expect(changed.map(({ at, text }) => [sample[at], text]).slice(0, 10)).toEqual([])
        const compare = comparatorFor(field)
        const disputed = read.slice(1).filter((next, index) => {
          const tied = rows[index].rank === rows[index + 1].rank
          const sameKey =
            new Set([read[index], next].map((each) => valueKey(field, each))).size === 1
          return sameKey !== tied || Math.sign(compare(next, read[index])) !== Number(!tied)
        })
        expect(disputed).toEqual([])
      }),
  )

  it('spells floats as PostgreSQL does at the edges: powers of two and of ten, and ties', () =>
    pinned(database.db, async (trx) => {
      const powers = (base: number, least: number, most: number) =>
        Array.from({ length: most - least + 1 }, (_, at) =>
          base === 2 ? 2 ** (least + at) : Number(`1e${least + at}`),
        )
      const spelled = async (field: Field, numbers: number[]) => {
        const { rows } = await sql<{ text: string; decimal: string }>`
          select ${selectValue(field, value)} as text, value::text::numeric::text as decimal
          from (select value::${sql.raw(field.databaseType!)} from unnest(${numbers.map(String)}::text[]::float8[]) as value) as t`.execute(
          trx,
        )
        return rows.map((row) => ({ ...row, read: readValue(field, row.text) }))
      }
      const singles = [
        ...powers(2, -149, 127),
        ...powers(10, -44, 38),
        1.00390625,
        33_554_448,
        7.0385307e-26,
        7.0385313e-26,
      ].map(Math.fround)
      const reals = await spelled(field('float4', 'SingleFloat'), singles)
      expect(reals.map(({ read }) => read)).toEqual(singles.map(shortestSingle))
      expect(reals.map(({ read }) => Math.fround(Number(read)))).toEqual(singles)

      const wide = [
        ...powers(2, -1074, 1023),
        ...powers(10, -323, 308),
        ...fc.sample(fc.noBias(fc.double({ min: 1e14, max: 1e24, noNaN: true })), {
          seed: 3,
          numRuns: 3000,
        }),
      ]
      const fields = [field('float8', 'Float')]
      const differing = (await spelled(fields[0], wide)).filter(({ read, decimal }) => {
        const equal = where(where.compute(where.field('value'), '+', 0), '=', decimal)
        return !wherePredicate(equal, { table: 't', fields })(() => read)
      })
      expect(differing.map(({ text }) => text)).toEqual([])
    }))

  it('finds a row by a key of six places, and not by its neighbour', () =>
    pinned(database.db, async (trx) => {
      const key = field('timestamptz', 'DateTime')
      const { rows } = await sql`
        select value = ${bindValue(key, '2026-03-29T01:30:00.123456Z')} as own,
          ${sameAs(key, value, bindValue(key, '2026-03-29T01:30:00.123457Z'))} as next
        from (values ('2026-03-29 03:30:00.123456'::timestamptz)) as t (value)`.execute(trx)
      expect(rows).toEqual([{ own: true, next: false }])
    }))

  it('sees a change that the type itself calls equal', () =>
    pinned(database.db, async (trx) => {
      const same = sameAs(
        field('interval'),
        sql`interval '1 day'`,
        bindValue(field('interval'), '24:00:00'),
      )
      expect((await sql`select ${same} as same`.execute(trx)).rows).toEqual([{ same: false }])
    }))

  it('leaves the time zone to the database, and nothing behind', async () => {
    const settings = sql`select current_setting('timezone') as zone, current_setting('datestyle') as style`
    await database.db.connection().execute(async (connection) => {
      await sql.raw(HOSTILE).execute(connection)
      const inside = await connection.transaction().execute(async (trx) => {
        await pinSettings(trx)
        return settings.execute(trx)
      })
      expect(inside.rows).toEqual([{ zone: 'Europe/Berlin', style: 'ISO, DMY' }])
      expect((await settings.execute(connection)).rows).toEqual([
        { zone: 'Europe/Berlin', style: 'SQL, DMY' },
      ])
    })
  })

  it.each([
    [
      'numeric(4,2)',
      { precision: 4, scale: 2 },
      ['99.99', '100', '-99.99', '0.001', '1.500', '0', 'NaN', 'Infinity'],
    ],
    ['numeric(2,-2)', { precision: 2, scale: -2 }, ['9900', '10000', '150', '0', '0.5']],
    ['numeric(2,4)', { precision: 2, scale: 4 }, ['0.0099', '0.01', '0', '0.00001']],
    [
      'money',
      { dataType: 'Currency', scale: 2 },
      ['1.5', '1.505', 'NaN', '92233720368547758.07', '92233720368547758.08'],
    ],
    [
      'varchar(2)',
      { dataType: 'WideString', size: 2 },
      ['ab', 'abc', '😀😀', 'ab ', 'a\0', '\ud83d'],
    ],
    ['time(0)', { dataType: 'WideMemo', scale: 0 }, ['09:30:15', '09:30:15.5']],
    ['numeric(5,2)[]', { dataType: 'WideMemo', scale: 2 }, ['{1.25,2.50}', '{1.25,2.501}']],
    ['int2', { dataType: 'SmallInt' }, [32_767, -32_768]],
    [
      'timestamp(1)',
      { dataType: 'DateTime', scale: 1 },
      ['2026-01-01T00:00:00.5', '2026-01-01T00:00:00.55', 'infinity'],
    ],
    [
      'timestamp',
      { dataType: 'DateTime' },
      ['294276-12-31T23:59:59.999999', '294277-01-01', '4714-11-24 BC', '4714-11-23 BC'],
    ],
    [
      'date',
      { dataType: 'DateTime' },
      ['5874897-12-31', '5874898-01-01', '4714-11-24 BC', '4714-11-23 BC'],
    ],
  ])('checkValue passes just what %s stores unchanged', async (type, rest, inputs) => {
    const target = field(type.replace(/\(.*\)/, ''), 'Decimal', rest)
    for (const input of inputs) {
      const given = coerceValue(target, input)
      const kept = await pinned(database.db, async (trx) => {
        await sql`create table t (value ${sql.raw(type)})`.execute(trx)
        const { rows } = await sql<{ text: string }>`
          insert into t values (${bindValue(target, given)}) returning ${selectValue(target, value)} as text`.execute(
          trx,
        )
        return readValue(target, rows[0].text) === given
      }).catch(() => false)
      const check = expect(() => checkValue(target, given), String(input))
      if (kept) check.not.toThrow()
      else check.toThrow('cannot hold')
    }
  })
})

describe('valueReader', () => {
  it.each([
    [field('int4', 'Integer'), '1.5'],
    [field('int4', 'Integer'), '9007199254740993'],
    [field('int8', 'LargeInt'), ''],
    [field('float8', 'Float'), 'many'],
    [field('bool', 'Boolean'), 'maybe'],
    [field('date', 'DateTime'), '11/05/1975'],
    [field('timestamp', 'DateTime'), '29.03.2026 02:30:00'],
  ])('refuses text that is not of its type (case %#)', (field, text) => {
    expect(() => readValue(field, text)).toThrow('Field "value" cannot hold')
  })
})

it('refuses a databaseType that is more than a name', () => {
  for (const type of ['int4); drop table t; --', 'varchar(1)', 'text collate "C"', '"a"b"', '']) {
    expect(() => bindValue(field(type), 'x')).toThrow("a type's name with no size")
  }
})
