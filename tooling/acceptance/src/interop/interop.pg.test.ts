import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { RemoteDataAdapter } from '@valise/client'
import {
  createDataAbstractHandler,
  dataAbstractRoutes,
  dataAbstractTransport,
  readDaSchema,
  writeDaSchema,
} from '@valise/da-interop'
import { ValiseError } from '@valise/protocol'
import { createHandler, DataService, introspect } from '@valise/server'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { postgres } from '@valise/test-support/databases'
import { findOutsideData } from '@valise/test-support/requirements'
import { fuzz } from '@valise/test-support/streamer-conformance-fuzz'
import { sql } from 'kysely'
import { beforeAll, beforeEach, describe, expect, test } from 'vitest'

const SETUP = `
  create table t ("Id" serial primary key, "Name" text, "Qty" int check ("Qty" < 100));
  create table trip (
    id int generated always as identity primary key, owner text not null, secret text,
    state text not null default 'new', at timestamptz, cost numeric);
  create table leg (id bigserial primary key, trip_id int not null references trip, km int check (km > 0));`

const access = {
  authenticate: ({ headers }) =>
    headers.has('x-user') || headers.has('cookie') ? { userId: 'ann' } : undefined,
  login: ({ userName, password }) => (password === 'made-up' ? { userId: userName } : undefined),
  grants: ({ userId }) => ({
    tables: {
      T: 'all',
      leg: 'all',
      cheap: 'read',
      trip: {
        ...{ read: true, insert: true, update: true, delete: true, hidden: ['secret'] },
        where: { op: '=', left: { field: 'owner' }, right: { value: userId } },
      },
    },
    commands: 'all',
  }),
}
const ann = { userName: 'ann', password: 'made-up' }
const silent = { debug() {}, info() {}, warn() {}, error: console.error }

let database, schema
const rows = async (text) => (await sql.raw(text).execute(database.db)).rows.map(Object.values)

beforeAll(async () => {
  database = await postgres.open(SETUP)
  const found = await introspect(database.db)
  const cheap = {
    name: 'cheap',
    sql: 'select "Id", {Copy("Name", 1, 2)} as "Short", {AddTime(Date(), 1, day)} > {DateTime()} as "Later" from t where "Qty" <= :Most and {WHERE}',
    parameters: [{ name: 'Most', dataType: 'Integer' }],
    fields: [
      { name: 'Id', dataType: 'Integer' },
      { name: 'Short', dataType: 'WideString' },
      { name: 'Later', dataType: 'Boolean' },
    ],
  }
  const Cmd = {
    name: 'Cmd',
    sql: `update t set "Qty" = "Qty" + 1 where "Id" = :Id returning "Qty" as o, 1.50 as d, date '2026-01-05' as day`,
    parameters: [
      { name: 'Id', dataType: 'Integer' },
      { name: 'o', dataType: 'LargeInt', direction: 'output' },
      { name: 'day', dataType: 'DateTime', databaseType: 'date', direction: 'output' },
    ],
  }
  const tables = found.tables.map((table) =>
    table.name === 't' ? { ...table, name: 'T', source: { table: 't' } } : table,
  )
  // Through a file, so that all of this also shows a .daSchema being served.
  schema = readDaSchema(
    writeDaSchema({ ...found, tables: [...tables, cheap], commands: [Cmd] }),
  ).schema
  return () => database.close()
})

beforeEach(() =>
  rows(`
    truncate t, trip, leg restart identity`).then(async () => {
    await rows(`insert into t ("Name", "Qty") values ('a', 5), ('b', 6), ('école', 7)`)
    await rows(`insert into trip (owner, secret, at, cost) values
      ('ann', 's', '2026-01-05 10:00:00.123456Z', 12.50), ('bob', 's', null, null)`)
  }),
)

function server(options = {}, serviceOptions = {}) {
  const service = new DataService({
    db: database.db,
    schema,
    access,
    logger: silent,
    ...serviceOptions,
  })
  return createHandler(service, { routes: dataAbstractRoutes(service, options) })
}

function adapterFor(handler, { path = 'bin', streamer, headers, ...options } = {}) {
  const transport = dataAbstractTransport({ login: ann, ...options })
  const fetch = (url, init) => handler(new Request(url, init))
  return new RemoteDataAdapter(`http://127.0.0.1/${path}`, { transport, fetch, streamer, headers })
}

/** A client that speaks JSONMessage by hand. */
function caller(id = crypto.randomUUID()) {
  return async (handler, method, params = {}, headers = {}) => {
    const body = JSON.stringify({ id: `{${id}}`, method: `Any.${method}`, params })
    const response = await handler(
      new Request('http://127.0.0.1/JSON?1', { method: 'POST', body, headers }),
    )
    const { result, error } = await response.json()
    return result ?? `${error.roexception.type}: ${error.message}`
  }
}
const logIn = { aUserID: 'ann', aPassword: 'made-up' }
const packetOf = ({ Result }) => Buffer.from(Result, 'base64')
const recording = (file) =>
  readFileSync(new URL(`../../../../packages/da-interop/fixtures/${file}`, import.meta.url))

describe.each([
  ['bin', Bin2DataStreamer, false],
  ['Bin', JsonDataStreamer, true],
  ['json', Bin2DataStreamer, false],
  ['json', JsonDataStreamer, false],
])('an adapter over /%s with %o, compressed: %s', (path, Streamer, compress) => {
  const open = () =>
    adapterFor(server({ streamer: new Streamer() }), { path, compress, streamer: new Streamer() })

  test('edits a master and its details, under the access policy', async () => {
    const adapter = open()
    const [trips, legs] = await adapter.getTables(['trip', 'leg'])
    expect(trips.rows.map((row) => row.toObject())).toEqual([
      { id: 1, owner: 'ann', state: 'new', at: '2026-01-05T10:00:00.123456Z', cost: '12.50' },
    ])
    const trip = trips.addNewRow({ owner: 'ann', cost: `${'9'.repeat(40)}.01` })
    const leg = legs.addNewRow({ trip_id: trip.get('id'), km: 3 })
    trips.rowAtIndex(0).set('cost', null)
    expect(await adapter.applyChanges([legs, trips])).toEqual({ ok: true, failures: [] })
    expect([trip.get('id'), trip.get('state'), leg.toObject()]).toEqual([
      3,
      'new',
      { id: 1n, trip_id: 3, km: 3 },
    ])
    expect(
      await rows(`select cost::text, secret from trip where owner = 'ann' order by id`),
    ).toEqual([
      [null, 's'],
      [`${'9'.repeat(40)}.01`, null],
    ])

    legs.removeRow(leg)
    trips.removeRow(trip)
    expect((await adapter.applyChanges([trips, legs])).ok).toBe(true)
    await rows(`update trip set state = 'done'`)
    await adapter.refresh([trips, legs])
    expect([trips.rows.map((row) => row.get('state')), legs.rowCount]).toEqual([['done'], 0])
  })

  test('queries, and runs a command', async () => {
    const adapter = open()
    const table = await adapter.getTable('cheap', {
      parameters: { most: 7, least: 1 },
      where: { op: '>', left: { field: 'ID' }, right: { parameter: 'least' } },
      select: ['short', 'Later'],
      orderBy: { field: 'Id', descending: true },
      maxRecords: 1,
    })
    expect(table.rows.map((row) => row.toObject())).toEqual([{ Short: 'éc', Later: true }])
    expect(await adapter.executeCommand('cmd', { id: 2 })).toEqual({
      rowsAffected: 1,
      outputs: { o: 7n, day: '2026-01-05' },
    })
  })
})

describe('updates', () => {
  test('a rolled-back request reports every change as failed, unless told to continue', async () => {
    for (const [onError, failed, stored] of [
      ['halt', 2, 5],
      ['continue', 1, 50],
    ]) {
      const adapter = adapterFor(server({ onError }))
      const table = await adapter.getTable('T', { orderBy: 'Id' })
      table.rowAtIndex(0).set('Qty', 50)
      table.rowAtIndex(1).set('Qty', 500)
      const { failures } = await adapter.applyChanges([table])
      expect([failures.length, table.changedRows.length]).toEqual([failed, failed])
      expect(await rows('select "Qty" from t order by "Id"')).toEqual([[stored], [6], [7]])
    }
  })

  test('the key alone finds a row, unless its processor has a mode of its own', async () => {
    for (const [updateMode, ok] of [
      [undefined, true],
      ['whereAll', false],
    ]) {
      const service = new DataService({ db: database.db, schema, access })
      service.processor('T').updateMode = updateMode
      const adapter = adapterFor(createDataAbstractHandler(service))
      const table = await adapter.getTable('T', { orderBy: 'Id' })
      await rows(`update t set "Qty" = "Qty" + 1, "Name" = "Name" || '!'`)
      table.rowAtIndex(0).set('Qty', ok ? 40 : 50)
      expect((await adapter.applyChanges([table])).ok).toBe(ok)
    }
    expect(await rows('select "Name", "Qty" from t where "Id" = 1')).toEqual([['a!!', 41]])
  })

  test('an update whose answer is lost is applied once and left unconfirmed', async () => {
    const handler = server()
    let lose = false
    const adapter = adapterFor(async (request) => {
      const response = await handler(request)
      if (lose) throw new TypeError('fetch failed')
      return response
    })
    const table = await adapter.getTable('T')
    const row = table.addNewRow({ Name: 'once' })
    lose = true
    await expect(adapter.applyChanges([table])).rejects.toMatchObject({ code: 'unreachable' })
    lose = false
    expect((await adapter.applyChanges([table])).ok).toBe(false)
    expect(row.error.code).toBe('unconfirmed')
    expect(await rows(`select 1 from t where "Name" = 'once'`)).toHaveLength(1)
  })

  test('one that fails before it starts stays pending, and goes with the next call', async () => {
    const kept = new Map()
    let isAway = false
    const sessions = {
      set: async (key, value) => void kept.set(key, value),
      delete: async (key) => void kept.delete(key),
      async get(key) {
        if (isAway) throw new ValiseError('database-unavailable', 'The database is away.')
        return kept.get(key)
      },
    }
    const adapter = adapterFor(server({ sessions }))
    const table = await adapter.getTable('T')
    const row = table.addNewRow({ Name: 'once' })
    isAway = true
    await expect(adapter.applyChanges([table])).rejects.toThrow(/is away/)
    expect(row.error?.code).not.toBe('unconfirmed')
    isAway = false
    expect((await adapter.applyChanges([table])).ok).toBe(true)
    expect(await rows(`select 1 from t where "Name" = 'once'`)).toHaveLength(1)
  })

  test("the streamer's limits hold for a packet in the other format", async () => {
    const handler = server({ streamer: new Bin2DataStreamer({ maxCells: 2 }) })
    const post = (name) =>
      handler(
        new Request('http://127.0.0.1/json', {
          method: 'POST',
          body: recording(`${name}.request.jsonmsg`),
        }),
      )
    await post('login')
    expect(await (await post('updatedata-jsonstreamer')).text()).toMatch(/maxCells/)
  })

  test.each(['bin', 'json'])(
    "the vendor's client's recorded update is applied over /%s",
    async (path) => {
      const handler = server()
      const post = (name) =>
        handler(
          new Request(`http://127.0.0.1/${path}`, {
            method: 'POST',
            body: recording(`${name}.request.${path}msg`),
          }),
        )
      for (const name of ['login', 'updatedata', 'logout', 'updatedata']) await post(name)
      expect(await rows('select * from t order by 1')).toEqual([
        [1, 'A', 5],
        [3, 'école', 7],
        [4, 'new', 1],
      ])
    },
  )

  test('a reply has only the fields that were sent, with the sent values as old', async () => {
    const [handler, call] = [server(), caller()]
    await call(handler, 'Login', logIn)
    const loggedfields = [
      ['ID', 'datAutoInc'],
      ['Owner', 'datWideString'],
      ['state', 'datWideString'],
    ].map(([name, type]) => ({ name, type }))
    const values = [-1, 'ann', null]
    const data = [
      { recid: 7, changetype: 'insert', status: 'pending', message: '', old: values, new: values },
    ]
    const aDelta = btoa(
      JSON.stringify({ deltas: [{ name: 'TRIP', loggedfields, keyfields: ['ID'], data }] }),
    )
    expect(
      JSON.parse(String(packetOf(await call(handler, 'UpdateData', { aDelta })))).deltas,
    ).toMatchObject([
      {
        name: 'TRIP',
        data: [{ recid: 7, status: 'resolved', old: values, new: [3, 'ann', 'new'] }],
      },
    ])
  })
})

describe('sessions', () => {
  const NO_SESSION = /^EROSessionNotFound/
  const probe = (call, handler, headers?) => call(handler, 'GetDatasetScripts', {}, headers)

  test('hold and end across servers', async () => {
    const [first, second, call] = [server(), server(), caller()]
    expect(await probe(call, first)).toMatch(NO_SESSION)
    expect(await call(first, 'Login', logIn)).toMatchObject({
      Result: true,
      aUserInfo: { UserID: 'ann' },
    })
    expect(await probe(call, second)).toHaveProperty('Result')
    expect(await probe(caller(), second)).toMatch(NO_SESSION)
    await call(second, 'Logout')
    expect(await probe(call, first)).toMatch(NO_SESSION)
    expect(await rows(`select tablename::text from pg_tables where schemaname = 'valise'`)).toEqual(
      [['receipts']],
    )
  })

  test.each([
    [{ sessionTimeoutMs: 20 }, {}],
    [{ sessionTimeoutMs: 20 }, { receipts: false }],
    [{ sessionLifetimeMs: 20 }, {}],
  ])('expire after %j with %j', async (options, serviceOptions) => {
    const [handler, call] = [server(options, serviceOptions), caller()]
    expect(await call(handler, 'LoginEx', { aLoginString: 'User=ann;Password=made-up' })).toEqual({
      Result: true,
    })
    await sleep(40)
    expect(await probe(call, handler)).toMatch(NO_SESSION)
  })

  test('a refused login ends the old session, and the null id gets none', async () => {
    const [handler, call] = [server({}, { receipts: false }), caller()]
    await call(handler, 'Login', { ...logIn, aConnectionName: 'Main' })
    expect(await probe(call, handler)).toHaveProperty('Result')
    expect(await call(handler, 'Login', { ...logIn, aPassword: 'x' })).toMatchObject({
      Result: false,
      aUserInfo: {},
    })
    expect(await probe(call, handler)).toMatch(NO_SESSION)
    expect(await caller('00000000-0000-0000-0000-000000000000')(handler, 'Login', logIn)).toMatch(
      /client id/,
    )
  })

  test("the policy's headers stand in for a login, and cookies do not", async () => {
    expect(await probe(caller(), server(), { 'x-user': 'ann' })).toHaveProperty('Result')
    expect(await probe(caller(), server(), { cookie: 'user=ann' })).toMatch(NO_SESSION)
  })
})

describe('calls', () => {
  const ask = (method, params, handler = server()) =>
    caller()(handler, method, params, { 'x-user': 'ann' })
  const request = (name, info) => ({
    aTableNameArray: [name],
    aTableRequestInfoArray: [{ IncludeSchema: true, MaxRecords: -1, ...info }],
  })

  test.each([
    ['SQLGetData', {}, /SQLGetData carries SQL/],
    ['SQLExecuteCommandEx', {}, /carries SQL/],
    ['GetData', request('T', { UserFilter: '1=1' }), /UserFilter carries SQL/],
    ['GetData', request('T', { Sql: 'select 1' }), /V6 carries SQL/],
    ['GetData', request('trip', { DynamicSelectFieldNames: ['secret'] }), /no field "secret"/],
    ['GetData', request('nope', {}), /no table "nope"/],
    ['RegisterForDataChangeNotification', {}, /does not offer/],
    ['constructor', {}, /does not offer/],
    ['UpdateData', { aDelta: btoa('DABIN200') }, /^EValiseNotApplied/],
  ])('%s with %j gets an exception that says why', async (method, params, pattern) => {
    expect(await ask(method, params)).toMatch(pattern)
  })

  test('schemas show what the caller may see, and no SQL', async () => {
    const whole = (await ask('GetSchema', { aFilter: '' })).Result
    expect(whole).not.toMatch(/secret|select|returning|>\s+</)
    const { tables } = readDaSchema(
      (await ask('GetTableSchema', { aTableNameArray: ['Trip'] })).Result,
    ).schema
    expect(tables[0].fields.filter(({ required }) => required).map(({ name }) => name)).toEqual([
      'id',
      'owner',
    ])
    expect((await ask('GetCommandSchema', { aCommandNameArray: ['Cmd'] })).Result).toContain(
      '<ParamType>daptOutput',
    )
  })

  test('a packet has its schema when asked, or when a column has to go as text', async () => {
    const hasSchema = async () =>
      packetOf(await ask('GetData', request('trip', { IncludeSchema: false })))[12]
    expect(await hasSchema()).toBe(0)
    await rows(`update trip set cost = 'NaN'`)
    expect(await hasSchema()).toBe(1)
  })

  test("the conditions of a call's tables share one limit", async () => {
    const info = { IncludeSchema: true, MaxRecords: -1, WhereClause: ' '.repeat(1_100_000) }
    const params = { aTableNameArray: ['T', 'leg'], aTableRequestInfoArray: [info, info] }
    expect(await ask('GetData', params)).toMatch(/characters in all/)
  })

  test("a table's shared script reaches clients, and its server script only refuses", async () => {
    const rules = {
      shared: 'function onNewRow(row) {\r\n  row.Qty = 1\r\n}',
      server: "function beforePost(row) { if (row.Qty > 9) fail('Höchstens 9.') }",
    }
    const tables = schema.tables.map((table) => (table.name === 'T' ? { ...table, rules } : table))
    const handler = server({}, { schema: { ...schema, tables } })
    expect((await ask('GetDatasetScripts', { DatasetNames: 't, leg' }, handler)).Result).toBe(
      '<Scripts><T Language="JavaScript"><![CDATA[function onNewRow(row) {\n  row.Qty = 1\n}]]></T></Scripts>',
    )
    expect((await ask('GetSchema', {}, handler)).Result).not.toContain('Höchstens')

    const adapter = adapterFor(handler)
    expect((await adapter.getSchema()).tables.find(({ name }) => name === 'T').rules).toEqual({
      shared: rules.shared,
    })
    const table = await adapter.getTable('T')
    table.rowAtIndex(0).set('Qty', 10)
    expect((await adapter.applyChanges([table])).failures).toMatchObject([
      { message: 'Höchstens 9.' },
    ])
  })

  test.each([{ sessionTimeout: 1000 }, { onError: 'ignore' }, { streamer: 'json' }])(
    'the option %j is refused',
    (options) => {
      expect(() => server(options)).toThrow(expect.objectContaining({ code: 'invalid-option' }))
    },
  )

  test('a body over the limit is refused', async () => {
    const service = new DataService({
      db: database.db,
      schema,
      access,
      limits: { maxBodyBytes: 200 },
    })
    expect(
      await ask('GetSchema', { aFilter: 'x'.repeat(200) }, createDataAbstractHandler(service)),
    ).toMatch(/larger than 200/)
  })

  test.each([
    'getdata-dynamic-where.request.binmsg',
    'updatedata.request.binmsg',
    'updatedata.request.jsonmsg',
  ])('damaged copies of %s get a message, and the service has no fault to log', async (file) => {
    const faults = []
    const logger = { ...silent, error: (...entry) => faults.push(entry) }
    const handler = createDataAbstractHandler(
      new DataService({ db: database.db, schema, access: 'open', logger, receipts: false }),
    )
    const post = async (body) => {
      const response = await handler(new Request('http://127.0.0.1/bin', { method: 'POST', body }))
      expect(await response.text()).toMatch(/^(?:RO107|\{"id")/)
    }
    await fuzz(recording(file), post, { count: 100 })
    expect(faults).toEqual([])
  })
})

const calendar = findOutsideData('calendar/Calendar.daSchema')
describe.skipIf(!calendar)("Data Abstract's calendar schema", () => {
  test('is served over a matching database', async () => {
    const { schema } = readDaSchema(readFileSync(calendar))
    const types = {
      ...{
        LargeAutoInc: 'bigserial primary key',
        LargeInt: 'bigint',
        Integer: 'int',
        Float: 'float8',
      },
      ...{ WideString: 'varchar', WideMemo: 'text', Boolean: 'boolean', DateTime: 'timestamp' },
    }
    for (const { name, fields } of schema.tables) {
      const columns = fields.map(
        (field) => `"${field.name}" ${types[field.dataType]} ${field.required ? 'not null' : ''}`,
      )
      await rows(`create table "${name}" (${columns.join()})`)
    }
    const adapter = adapterFor(server({}, { schema, access: 'open' }), { login: undefined })
    const tables = await adapter.getTables(['Calendars', 'Events', 'Recurrences', 'Alarms'])
    const [calendars, events, recurrences] = tables
    const at = '2026-01-05T10:00:00'
    calendars.addNewRow({ Name: 'Work', Group: false, Order: 1, Color: 'red', CTag: '1' })
    const event = events.addNewRow({
      ...{ CalendarID: 1, DTStart: at, DTEnd: at, Created: at, LastUpdated: at },
      ...{ Status: 0, Priority: 0, Summary: 'Stand-up', ICSName: 'a.ics', AllDay: false },
    })
    recurrences.addNewRow({ EventID: event.get('ID'), Value: 'FREQ=DAILY' })
    expect(await adapter.applyChanges(tables)).toEqual({ ok: true, failures: [] })
    expect(
      await rows(`select "Name", "Summary", "Value" from "Recurrences" r
        join "Events" e on e."ID" = r."EventID" join "Calendars" c on c."ID" = e."CalendarID"`),
    ).toEqual([['Work', 'Stand-up', 'FREQ=DAILY']])
  })
})
