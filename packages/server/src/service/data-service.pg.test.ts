import { where, type Command, type Transport } from '@valise/protocol'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { startPostgres } from '@valise/test-support/postgres-server'
import { rowsOf, serviceOver } from '@valise/test-support/services'
import { sql } from 'kysely'
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import {
  BusinessProcessor,
  connect,
  createHandler,
  DataService,
  type DataServiceOptions,
} from '../index.js'

const SETUP = `
  create table account (id int primary key, balance numeric not null check (balance >= 0));
  insert into account values (1, 10), (2, 20);
  create procedure twice(inout n int8) language sql as 'select n * 2';
  create function refuse() returns void language plpgsql as $$ begin raise 'Closed for the year.'; end $$;`

const commands: Command[] = [
  {
    name: 'pay',
    sql: "update account set balance = balance + :amount where id <= :upTo returning :amount as amount, timestamp '2026-03-29 02:30:00.123456' as at;",
    parameters: [
      { name: 'amount', dataType: 'Decimal', direction: 'inputOutput' },
      { name: 'at', dataType: 'DateTime', direction: 'output' },
    ],
  },
  {
    name: 'twice',
    sql: 'call twice(:n)',
    parameters: [{ name: 'n', dataType: 'LargeInt', direction: 'inputOutput' }],
  },
  { name: 'touch', sql: 'update account set balance = balance + 1 where id = :id' },
  { name: 'refuse', sql: 'select refuse()' },
  { name: 'broken', sql: 'select secret_column from account' },
]
const session = { userId: 'ann' }
const hintsOf = (transport: Required<Transport>) =>
  transport.watch(new AbortController())[Symbol.asyncIterator]()
const balances = async ({ db }: TestDatabase) =>
  (
    await sql<{ n: string }>`select balance::text as n from account order by id`.execute(db)
  ).rows.map(({ n }) => n)

describe('constructing a service', () => {
  const options = {
    db: connect('postgres://127.0.0.1/unused'),
    schema: { tables: [] },
    access: 'open',
  }
  it.each([
    [{ access: undefined }, 'needs "access"'],
    [{ db: 'postgres://' }, 'needs "db"'],
    [{ schema: { tables: [{ name: 'a' }] } }, 'fields'],
    [{ schema: { tables: [], commands: [{ name: 'a' }] } }, 'has no SQL'],
    [{ schema: { tables: [], commands: [{ name: 'a', sql: "select '" }] } }, 'never closed'],
    [{ limits: { maxRow: 1 } }, 'no limit "maxRow"'],
    [{ limits: { maxRows: 0 } }, 'whole number'],
    [{ processors: [new BusinessProcessor({ referencedDataTable: 'a' })] }, 'no table "a"'],
  ])('refuses %j', (fault, message) => {
    expect(() => new DataService({ ...options, ...fault } as DataServiceOptions)).toThrow(message)
  })
})

describe('a service', () => {
  let database: TestDatabase
  beforeAll(async () => void (database = await postgres.open(SETUP)))
  beforeEach(
    async () => void (await sql`update account set balance = id * 10`.execute(database.db)),
  )
  afterAll(() => database.close())
  const open = async (options?: Partial<DataServiceOptions>) => {
    const opened = await serviceOver(database, { extra: { commands }, ...options })
    onTestFinished(() => opened.service.close())
    return { ...opened, transport: opened.service.transport(session) }
  }

  it('runs commands, with exact outputs', async () => {
    const { transport } = await open()
    expect(await transport.executeCommand('pay', { amount: '2.30', upTo: 2 })).toEqual({
      rowsAffected: 2,
      outputs: { amount: '2.30', at: '2026-03-29T02:30:00.123456' },
    })
    expect(await transport.executeCommand('pay', { amount: 1, upTo: 0 })).toEqual({
      rowsAffected: 0,
      outputs: { amount: null, at: null },
    })
    expect(await transport.executeCommand('touch', { id: 1 })).toEqual({
      rowsAffected: 1,
      outputs: {},
    })
    expect((await transport.executeCommand('twice', { n: 2n ** 60n + 1n })).outputs).toEqual({
      n: 2n ** 61n + 2n,
    })
    expect(await balances(database)).toEqual(['13.30', '22.30'])
  })

  it.each([
    ['pay', { amount: 1 }, 'invalid-request', 'parameter "upTo"'],
    ['pay', { amount: 1, upTo: 1, extra: 1 }, 'invalid-request', 'no parameter "extra"'],
    ['pay', { amount: 'lots', upTo: 1 }, 'invalid-value', '"amount"'],
    ['pay', { amount: 1, upTo: 'one' }, 'invalid-value', 'parameters'],
    ['pay', { amount: -15, upTo: 2 }, 'constraint', 'constraint'],
    ['refuse', {}, 'rule', 'Closed for the year.'],
    ['broken', {}, 'internal-error', 'log'],
  ])('refuses %s %j and shows no SQL', async (name, parameters, code, message) => {
    const { transport } = await open()
    const error = await transport.executeCommand(name, parameters).catch((thrown) => thrown)
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) })
    expect(error.message).not.toMatch(/secret_column|account/)
    expect(await balances(database)).toEqual(['10', '20'])
  })

  it("raises a read's events in order, with one state for each request", async () => {
    const { service, transport } = await open()
    const seen: [string, Map<unknown, unknown>][] = []
    const names = [
      'beforeGetData',
      'validateDataTableAccess',
      'beforeGetTableData',
      'afterGetData',
    ] as const
    for (const name of names) service.on(name, ({ state }) => seen.push([name, state]))
    service.processor('account').on('beforeGetTableData', (event) => {
      event.query = { ...event.query, where: where('id', '=', event.session.userId.length - 1) }
    })
    service.on('afterGetData', ({ rowCounts, transaction }) => {
      expect([rowCounts, transaction.isTransaction]).toEqual([[1], true])
    })
    expect(await rowsOf(transport.getData([{ name: 'account' }]))).toEqual([[2, '20']])
    expect(seen.map(([name]) => name)).toEqual(names)
    await transport.getData([{ name: 'account' }])
    expect(new Set(seen.map(([, state]) => state)).size).toBe(2)
  })

  it('lets handlers refuse, and keeps their mistakes to the log', async () => {
    const { service, transport, log } = await open()
    const read = () => transport.getData([{ name: 'account' }])
    service.on('validateCommandExecution', (event) => (event.allowed = false))
    await expect(transport.executeCommand('touch', { id: 1 })).rejects.toMatchObject({
      code: 'forbidden',
    })
    service.on('afterGetData', () => Promise.reject(new TypeError('password is not a function')))
    await expect(read()).rejects.toMatchObject({
      code: 'internal-error',
      message: expect.not.stringContaining('password'),
    })
    expect(log.at(-1)).toMatchObject({
      level: 'error',
      error: { cause: { message: 'password is not a function' } },
    })
    service.on('validateDataTableAccess', (event) => (event.allowed = false))
    await expect(read()).rejects.toMatchObject({ code: 'forbidden' })
    service.on('beforeGetData', () => Promise.reject(new Error('Not on Sundays.')))
    await expect(read()).rejects.toMatchObject({ code: 'rule', message: 'Not on Sundays.' })
  })

  it("raises a command's events around its transaction", async () => {
    const { service, transport } = await open()
    const seen: string[] = []
    const names = [
      'validateCommandExecution',
      'beforeExecuteCommand',
      'afterExecuteCommand',
      'beforeCommit',
      'afterCommit',
    ] as const
    for (const name of [...names, 'afterRollback'] as const) service.on(name, () => seen.push(name))
    service.on('beforeExecuteCommand', ({ parameters }) => parameters.set('id', 2))
    await transport.executeCommand('touch', { id: 1 })
    expect(seen).toEqual(names)

    service.on('beforeCommit', ({ transaction }) =>
      sql`select 1 / 0`.execute(transaction).catch(() => {}),
    )
    await expect(transport.executeCommand('touch')).rejects.toMatchObject({
      code: 'internal-error',
    })
    expect(seen.at(-1)).toBe('afterRollback')
    expect(await balances(database)).toEqual(['10', '21'])
  })

  it('hints at what another server commits, to those who may read it', async () => {
    const { transport: writer } = await open()
    const schema = {
      tables: ['account', 'secret'].map((name) => ({
        name,
        fields: [{ name: 'id', dataType: 'Integer' as const }],
      })),
    }
    const { transport, service } = await open({
      schema,
      access: { grants: () => ({ tables: { account: 'read' } }) },
    })
    const hints = hintsOf(transport)
    expect((await hints.next()).value).toEqual([])
    await sql`notify valise_changes, '["secret"]'`.execute(database.db)
    await writer.executeCommand('touch', { id: 1 })
    expect((await hints.next()).value).toEqual(['account'])
    const last = hints.next()
    await service.close()
    expect((await last).done).toBe(true)
  })

  it('keeps sessions for every server, until they end or lie idle', async () => {
    const [here, there] = [(await open()).service.sessions!, (await open()).service.sessions!]
    const hour = 3_600_000
    const age = () =>
      sql`update valise.receipts set created_at = created_at - interval '40 min'`.execute(
        database.db,
      )
    expect(await here.get('key', hour)).toBeUndefined()
    await here.delete('key')
    await here.set('key', 'first')
    await here.set('key', 'ann')
    for (let renewal = 0; renewal < 2; renewal++) {
      await age()
      expect(await there.get('key', hour)).toBe('ann')
    }
    await age().then(age)
    expect(await there.get('key', hour)).toBeUndefined()
    await here.set('key', 'bo')
    expect([await there.get('key', hour), await there.get('other', hour)]).toEqual([
      'bo',
      undefined,
    ])
    await there.delete('key')
    expect(await here.get('key', hour)).toBeUndefined()
  })

  it('finishes the calls under way when it closes, and refuses new ones', async () => {
    const { service, transport } = await open()
    let closed: Promise<string[]> | undefined
    service.on(
      'beforeExecuteCommand',
      () => void (closed = service.close().then(() => balances(database))),
    )
    await transport.executeCommand('touch', { id: 1 })
    expect(await closed).toEqual(['11', '20'])
    await expect(transport.getSchema()).rejects.toMatchObject({ code: 'service-unavailable' })
  })
})

describe('on a real server', () => {
  it('retries a command that loses a deadlock', async () => {
    const database = await postgres.open(SETUP)
    onTestFinished(database.close)
    const { service } = await serviceOver(database, { extra: { commands } })
    const retries: boolean[] = []
    service.on('afterRollback', ({ willRetry }) => retries.push(willRetry))
    let arrived = 0
    service.on('afterExecuteCommand', async ({ transaction, parameters }) => {
      arrived++
      await expect.poll(() => arrived).toBeGreaterThan(1)
      await sql`set local deadlock_timeout = 20`.execute(transaction)
      await sql`update account set balance = balance + 1 where id <> ${parameters.get('id')}`.execute(
        transaction,
      )
    })
    await Promise.all(
      [1, 2].map((id) => service.transport(session).executeCommand('touch', { id })),
    )
    expect(retries).toContain(true)
    expect(await balances(database)).toEqual(['12', '22'])
  })

  it('outlives a restart of the database, and listens again', async () => {
    const server = await startPostgres()
    const db = connect(server.url)
    onTestFinished(() => db.destroy().then(server.stop))
    await sql.raw(SETUP).execute(db)
    const { service } = await serviceOver({ db })
    const get = (path: string) => createHandler(service)(new Request(`http://localhost${path}`))
    const hints = hintsOf(service.transport(session))
    await hints.next()

    const unsubscribe = service.on('beforeGetData', () =>
      server.restart(async () => {
        const response = await get('/health')
        expect(response.status).toBe(503)
        expect(await response.text()).not.toContain(new URL(server.url).port)
      }),
    )
    expect(await (await get('/tables/account')).json()).toMatchObject({
      status: 503,
      code: 'database-unavailable',
    })
    unsubscribe()
    expect((await get('/health')).status).toBe(200)
    expect((await get('/tables/account')).status).toBe(200)
    expect((await hints.next()).value).toEqual(['account'])
    await service.close()
  })
})
