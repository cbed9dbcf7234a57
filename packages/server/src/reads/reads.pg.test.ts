import { where, type TableRequest, type TableSchema } from '@valise/protocol'
import { describeDatabases, postgres, type TestDatabase } from '@valise/test-support/databases'
import { rowsOf, serviceOver } from '@valise/test-support/services'
import fc from 'fast-check'
import { CamelCasePlugin, ParseJSONResultsPlugin, sql } from 'kysely'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import type { DataService } from '../index.js'

const SETUP = String.raw`
  create table city (id int primary key, name text, country text, facts json);
  insert into city values (3, 'Oslo', 'NO', '{"b":1}'), (1, 'Köln', 'DE', '{"c":1}'),
    (4, 'Bonn', 'DE', '{"a":1}'), (2, null, 'NO', null);
  create table visit (city_id int references city, day date, id int, primary key (city_id, day));
  insert into visit values (1, '2026-01-02', 1), (1, '2026-01-01', 2), (3, '2026-01-01', 3);
  create table large as select n as id, 'row ' || n as label from generate_series(12345, 1, -1) n;
  alter table large add primary key (id);
  create table "odd ""one""" ("__proto__" text primary key, "t" int, "c0" int);
  insert into "odd ""one""" values ('b', 1, 2), ('a', 3, null);
  create table words (id int primary key, a text collate "POSIX", b varchar collate "C");
  create table exact (id int primary key, big int8, amount numeric, at timestamp,
    instant timestamptz, ratio float8, flag bool, bytes bytea, note text, uid uuid);
  insert into exact values
    (-2147483648, 9007199254740993, 2.30, '2026-03-29 02:30:00.123456', '2026-03-29 02:30+02',
      '-0', true, '\x00ff', E'a,b|"\\\n\x01', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'),
    (0, -1, 'NaN', 'infinity', '0044-03-15 12:00Z BC', 'NaN', false, '', '', null),
    (7, null, null, null, null, null, null, null, null, null);`

const id = { name: 'id', dataType: 'Integer', inPrimaryKey: true } as const
const text = (name: string) => ({ name, dataType: 'WideString' }) as const
const tables: TableSchema[] = [
  { name: 'Town', source: { table: 'city' }, fields: [id, { ...text('Title'), column: 'name' }] },
  {
    name: 'by_country',
    sql: "select id, name from city where country = :country and name <> ':not' order by name desc",
    parameters: [{ name: 'country', dataType: 'WideString' }],
    fields: [id, text('name')],
  },
  {
    name: 'latest',
    sql: 'select * from city where {WHERE} order by id desc limit 1',
    fields: [id, text('country')],
  },
  {
    name: 'joined',
    sql: 'select v.id, c.name as city from visit v join city c on c.id = v.city_id where {WHERE}',
    fields: [id, text('city')],
  },
  {
    name: 'ranked',
    sql: 'select id, rank() over (order by lower(name)) from city -- order by',
    fields: [id],
  },
  { name: 'mistyped', source: { table: 'city' }, fields: [{ name: 'name', dataType: 'Integer' }] },
]

const commands = [
  {
    name: 'touch',
    sql: 'update large set label = label where id = :id returning label',
    parameters: [{ ...text('label'), direction: 'output' as const }],
  },
]

describeDatabases('reading', (engine) => {
  let database: TestDatabase
  let service: DataService
  beforeAll(async () => {
    database = await engine.open(SETUP)
    ;({ service } = await serviceOver(database, { extra: { tables, commands } }))
  })
  afterAll(() => database.close())
  const getData = (...requests: TableRequest[]) =>
    service.transport({ userId: '' }).getData(requests)
  const read = (request: TableRequest) => rowsOf(getData(request))
  const ids = async (request: TableRequest) => (await read(request)).map(([first]) => first)

  it('gives every value exactly', async () => {
    expect(await read({ name: 'exact' })).toEqual([
      [
        -(2 ** 31),
        9007199254740993n,
        '2.30',
        '2026-03-29T02:30:00.123456',
        '2026-03-29T00:30:00Z',
        -0,
        true,
        Uint8Array.of(0, 255),
        'a,b|"\\\n\x01',
        'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
      ],
      [
        0,
        -1n,
        'NaN',
        'infinity',
        '0044-03-15T12:00:00Z BC',
        NaN,
        false,
        new Uint8Array(),
        '',
        null,
      ],
      [7, ...Array(9).fill(null)],
    ])
  })

  it('gives any text exactly, whatever control characters it holds', async () => {
    const unit = fc.constantFrom('\x01', '\x02', 's', 'm', 'é', '😀', '\\')
    const texts = fc.sample(fc.option(fc.string({ unit, maxLength: 4 })), { seed: 1, numRuns: 400 })
    const rows = texts.map((value, at) => [at, value, texts.at(at - 1)])
    await sql`insert into words values ${sql.join(rows.map((row) => sql`(${sql.join(row)})`))}`.execute(
      database.db,
    )
    expect(await read({ name: 'words' })).toEqual(rows)
  })

  it('orders by the key, which also breaks ties', async () => {
    expect(await ids({ name: 'city' })).toEqual([1, 2, 3, 4])
    expect(await ids({ name: 'ranked' })).toEqual([1, 2, 3, 4])
    expect(await ids({ name: 'city', orderBy: { field: 'country', descending: true } })).toEqual([
      2, 3, 1, 4,
    ])
    expect(await ids({ name: 'city', orderBy: 'name' })).toEqual([4, 1, 3, 2])
    expect(await ids({ name: 'city', orderBy: 'facts' })).toEqual([4, 3, 1, 2])
  })

  it('selects, filters and pages', async () => {
    const request = { name: 'large', select: ['label', 'id'], parameters: { least: 100 } }
    const filter = where('id', '>=', where.parameter('least'))
    expect(await read({ ...request, where: filter, maxRecords: 2, offset: 5 })).toEqual([
      ['row 105', 105],
      ['row 106', 106],
    ])
    expect(await read({ name: 'large', maxRecords: 0 })).toEqual([])
  })

  it.each([499, 500, 501, 1000, 12345])('reads %i rows in pieces, none lost', async (count) => {
    const expected = Array.from({ length: count }, (_, at) => [at + 1, `row ${at + 1}`])
    expect(await read({ name: 'large', where: where('id', '<=', count) })).toEqual(expected)
  })

  it('does not call part of a key a key', async () => {
    const [reply] = await getData({ name: 'visit', select: ['day'], cursor: '' })
    expect(reply!.dataset.fields[0]!.inPrimaryKey).toBeUndefined()
    expect(reply!.cursor).toBeUndefined()
  })

  it('takes odd names as they are', async () => {
    expect(await read({ name: 'odd "one"', orderBy: 'c0' })).toEqual([
      ['b', 1, 2],
      ['a', 3, null],
    ])
  })

  it('maps fields to columns, and keeps the mapping to itself', async () => {
    const [reply] = await getData({
      name: 'Town',
      where: where('Title', 'like', '%o%'),
      orderBy: 'Title',
    })
    expect([...reply!.dataset.rows()]).toEqual([
      [4, 'Bonn'],
      [3, 'Oslo'],
    ])
    expect(reply!.dataset.fields[1]).toEqual(text('Title'))
  })

  it('binds the parameters of hand-written SQL and keeps its order', async () => {
    expect(await ids({ name: 'by_country', parameters: { country: 'DE' } })).toEqual([1, 4])
    expect(await ids({ name: 'by_country', parameters: { country: "' or true --" } })).toEqual([])
    await expect(read({ name: 'by_country' })).rejects.toThrow('parameter "country"')
  })

  it('puts a condition at {WHERE}, or on the result if its fields exist only there', async () => {
    expect(await ids({ name: 'latest' })).toEqual([4])
    expect(await ids({ name: 'latest', where: where('country', '=', 'NO') })).toEqual([3])
    expect(await ids({ name: 'joined', where: where('city', '=', 'Köln') })).toEqual([1, 2])
    expect(await ids({ name: 'joined', where: where('id', '=', 3) })).toEqual([3])
  })

  it.each([
    [{ name: 'nowhere' }, 'unknown-table'],
    [{ name: 'city', select: ['nope'] }, 'unknown-field'],
    [{ name: 'city', orderBy: 'nope' }, 'unknown-field'],
    [{ name: 'city', where: where('nope', '=', 1) }, 'unknown-field'],
    [{ name: 'city', where: where('id', '=', 'one') }, 'invalid-value'],
    [{ name: 'city', select: [] }, 'invalid-request'],
    [{ name: 'city', select: ['id', 'id'] }, 'invalid-request'],
    [{ name: 'city', maxRecords: -1 }, 'invalid-request'],
    [{ name: 'city', offset: '1; drop table city' }, 'invalid-request'],
    [{ name: 'city', filter: 'id = 1' }, 'invalid-request'],
    [{ name: 'city', where: 'id = 1' }, 'invalid-request'],
    [{ name: 'city', orderBy: { field: 'id', desc: true } }, 'invalid-request'],
    [{ name: 'mistyped' }, 'internal-error'],
  ])('refuses %j', async (request, code) => {
    await expect(read(request as TableRequest)).rejects.toMatchObject({ code })
  })

  it('refuses a result over a limit, and never cuts it short', async () => {
    const limited = async (limits: object, ...requests: TableRequest[]) => {
      const { service: strict } = await serviceOver(database, { schema: service.schema, limits })
      return rowsOf(strict.transport({ userId: '' }).getData(requests))
    }
    const large = { name: 'large' }
    expect(await limited({ maxRows: 12345 }, large)).toHaveLength(12345)
    expect(await limited({ maxRows: 10 }, { ...large, maxRecords: 10 })).toHaveLength(10)
    await expect(limited({ maxRows: 12344 }, large)).rejects.toThrow('(maxRows)')
    await expect(limited({ maxRows: 12345 }, large, { name: 'city' })).rejects.toThrow('(maxRows)')
    await expect(limited({ maxReplyBytes: 50_000 }, large)).rejects.toThrow('(maxReplyBytes)')
    await expect(limited({ maxTables: 1 }, large, large)).rejects.toThrow('(maxTables)')
  })

  it('hints at what a command wrote, and a refresh then brings it', async () => {
    const transport = service.transport({ userId: '' })
    const [whole] = await getData({ name: 'large', cursor: '' })
    for await (const hint of transport.watch(new AbortController())) {
      if (hint.includes('large')) break
      const result = await transport.executeCommand('touch', { id: 7 })
      expect(result).toEqual({ rowsAffected: 1, outputs: { label: 'row 7' } })
    }
    const rows = await read({ name: 'large', cursor: whole!.cursor })
    expect(rows).toContainEqual([7, 'row 7'])
    expect(rows.length).toBeLessThan(50)
  })

  it('stops when the signal aborts', async () => {
    const stop = new AbortController()
    onTestFinished(service.on('beforeGetData', () => stop.abort()))
    const reply = service.transport({ userId: '' }).getData([{ name: 'large' }], stop)
    await expect(reply).rejects.toMatchObject({ code: 'aborted' })
    expect(await ids({ name: 'city' })).toHaveLength(4)
  })

  it("ignores the plugins of an application's Kysely", async () => {
    const db = database.db
      .withPlugin(new CamelCasePlugin())
      .withPlugin(new ParseJSONResultsPlugin())
    const { service: other } = await serviceOver({ db }, { schema: service.schema })
    const requests = [{ name: 'city', cursor: '' }]
    expect(await rowsOf(other.transport({ userId: '' }).getData(requests))).toEqual(
      await read(requests[0]!),
    )
  })
})

it('reads several tables from one snapshot', async () => {
  const database = await postgres.open(SETUP)
  onTestFinished(database.close)
  const { service } = await serviceOver(database)
  service.processor('visit').on('beforeGetTableData', async () => {
    await sql`insert into city values (5); insert into visit values (5, '2026-02-02')`.execute(
      database.db,
    )
  })
  const reply = await service
    .transport({ userId: '' })
    .getData([{ name: 'city' }, { name: 'visit' }])
  expect(reply.map(({ dataset }) => dataset.rowCount)).toEqual([4, 3])
})
