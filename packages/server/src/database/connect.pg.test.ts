import { once } from 'node:events'
import { createServer, type AddressInfo, type Socket } from 'node:net'
import { bindValue, pinSettings, readValue, selectValue } from '@valise/business-processor/internal'
import { typedValues } from '@valise/test-support/arbitrary-values'
import { describeDatabases, postgres, type TestDatabase } from '@valise/test-support/databases'
import { freePort } from '@valise/test-support/postgres-server'
import fc from 'fast-check'
import { sql } from 'kysely'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { introspect } from '../introspection/introspect.js'
import { connect } from './connect.js'
import { databaseUnavailable } from './database-unavailable.js'
import { listen } from './listen.js'

const patiently = { timeout: 30_000 }
const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => undefined,
    (error: unknown) => error,
  )

function opened(...options: Parameters<typeof connect>) {
  const db = connect(...options)
  onTestFinished(() => db.destroy())
  return db
}

describeDatabases('connect', (engine) => {
  let database: TestDatabase
  beforeAll(async () => {
    database = await engine.open('create table t (n int, text text)')
  })
  afterAll(() => database.close())

  it('counts the rows that a statement affects, and binds any text in an array', async () => {
    const texts = ['NULL', null, 'a"b\\c', '\ufeffx', '', ' {,} ']
    const { rows, numAffectedRows } =
      await sql`insert into t (text) select unnest(${texts}::text[]) returning text`.execute(
        database.db,
      )
    expect([numAffectedRows, rows]).toEqual([6n, texts.map((text) => ({ text }))])
    expect((await sql`delete from t`.execute(database.db)).numAffectedRows).toBe(6n)
  })

  it('keeps transactions that overlap apart', async () => {
    const attempts = [1, 2, 3, 4].map((n) =>
      database.db.transaction().execute(async (trx) => {
        await sql`insert into t (n) values (${n})`.execute(trx)
        await sql`select 1 / ${n % 2}::int`.execute(trx)
      }),
    )
    await Promise.allSettled(attempts)
    expect((await sql`select n from t order by n`.execute(database.db)).rows).toEqual([
      { n: 1 },
      { n: 3 },
    ])
  })

  it('never reports an aborted transaction as committed, nor as a lost database', async () => {
    const swallowing = database.db.transaction().execute(async (trx) => {
      expect(databaseUnavailable(await failureOf(sql`select 1 / 0`.execute(trx)))).toBeUndefined()
    })
    await expect(swallowing).rejects.toThrow(/abort|roll/i)
  })

  it('hears its own channel until it is stopped', async () => {
    const heard: string[] = []
    const later: string[] = []
    const onListening = vi.fn()
    const stop = listen(database.db, 'Odd "one"', {
      onNotification: (text) => heard.push(text),
      onListening,
    })!
    listen(database.db, 'Odd "one"', { onNotification: (text) => later.push(text), onListening })
    await vi.waitFor(() => expect(onListening).toHaveBeenCalledTimes(2), patiently)
    await sql`select pg_notify('other', 'no'), pg_notify('Odd "one"', 'a')`.execute(database.db)
    await vi.waitFor(() => expect(heard).toEqual(['a']), patiently)
    await stop()
    await sql`select pg_notify('Odd "one"', 'b')`.execute(database.db)
    await vi.waitFor(() => expect(later).toEqual(['a', 'b']), patiently)
    expect(heard).toEqual(['a'])
    expect(listen(database.db.withoutPlugins(), 'a', { onNotification() {} })).toBeUndefined()
  })
})

describe('connect, to a server', () => {
  let database: Awaited<ReturnType<typeof postgres.open>>
  beforeAll(async () => {
    database = await postgres.open()
  })
  afterAll(() => database.close())

  const named = (application_name: string) =>
    opened({ connectionString: database.url, application_name })
  const terminate = (name: string) =>
    sql`select pg_terminate_backend(pid, 10000) from pg_stat_activity
      where application_name = ${name} and datname = current_database()`.execute(database.db)

  it('outlives a connection that is dropped in a transaction or while idle', async () => {
    const db = named('dropped')
    const lost = db.transaction().execute(async (trx) => {
      await terminate('dropped')
      await sql`select 1`.execute(trx)
    })
    expect(databaseUnavailable(await failureOf(lost))?.code).toBe('database-unavailable')
    await sql`select 1`.execute(db)
    await terminate('dropped')
    await vi.waitFor(
      async () => expect((await sql`select 1`.execute(db)).rows).toHaveLength(1),
      patiently,
    )
  })

  it('listens again after losing its connection', async () => {
    const listener = { onNotification: vi.fn(), onListening: vi.fn(), onError: vi.fn() }
    listen(named('listener'), 'news', listener)
    await vi.waitFor(() => expect(listener.onListening).toHaveBeenCalledOnce(), patiently)
    await terminate('listener')
    await vi.waitFor(() => expect(listener.onListening).toHaveBeenCalledTimes(2), patiently)
    await sql`notify news, 'again'`.execute(database.db)
    await vi.waitFor(
      () => expect(listener.onNotification.mock.calls).toEqual([['again']]),
      patiently,
    )
    expect(listener.onError).toHaveBeenCalledOnce()
  })

  it('stops listening when it is destroyed, even before it has connected or run a query', async () => {
    const count = async () =>
      (
        await sql`select from pg_stat_activity where application_name = 'brief'`.execute(
          database.db,
        )
      ).rows.length
    const db = named('brief')
    const onListening = vi.fn()
    await listen(db, 'news', { onNotification() {} })!()
    listen(db, 'news', { onNotification() {}, onListening })
    await vi.waitFor(() => expect(onListening).toHaveBeenCalled(), patiently)
    await db.destroy()
    await vi.waitFor(async () => expect(await count()).toBe(0), patiently)
  })

  it("reads values past the driver's type parsers, and leaves those as they were", async () => {
    const getTypeParser = (type: number) => (text: string) =>
      type === pg.types.builtins.TEXT ? text : 'mangled'
    const db = opened({ connectionString: database.url, types: { getTypeParser } } as never)
    await db.transaction().execute(async (trx) => {
      await pinSettings(trx)
      for (const { field, values } of typedValues) {
        for (const value of fc.sample(values, { seed: 5, numRuns: 5 })) {
          const { rows } = await sql<{
            text: string
          }>`select ${selectValue(field, bindValue(field, value))} as text, 1 as one`.execute(trx)
          expect([readValue(field, rows[0].text), rows[0].one]).toStrictEqual([value, 'mangled'])
        }
      }
    })
    expect((await sql`select current_date as day`.execute(database.db)).rows).toEqual([
      { day: expect.any(Date) },
    ])
  })

  it('names the cause when the database cannot be reached, and never the password', async () => {
    const sockets: Socket[] = []
    const silent = createServer((socket) => sockets.push(socket)).listen(0, '127.0.0.1')
    await once(silent, 'listening')
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy()
      silent.close()
    })
    const at = (port: number) => `postgres://app:hunter2@127.0.0.1:${port}/shop`
    const causes = [
      [{ connectionString: at(await freePort()) }, 'ECONNREFUSED 127.0.0.1'],
      [
        {
          connectionString: at((silent.address() as AddressInfo).port),
          connectionTimeoutMillis: 100,
        },
        'timeout',
      ],
      [{ connectionString: database.url.replace('valise_test', 'missing') }, 'does not exist'],
    ] as const
    for (const [options, cause] of causes) {
      const error = await failureOf(introspect(opened(options)))
      expect(error).toMatchObject({
        code: 'database-unavailable',
        message: expect.stringContaining(cause),
      })
      expect(String(error)).not.toContain('hunter2')
    }
  })
})

it.each([
  [undefined],
  [''],
  [{ connectionString: undefined }],
  ['./data'],
  ['postgres://app:hunter2#@host/shop'],
  [Promise.resolve()],
  [7],
])('refuses %j as a database, without repeating it', (database) => {
  expect(() => connect(database as never)).toThrow(
    expect.objectContaining({
      code: 'invalid-option',
      message: expect.not.stringContaining('hunter2'),
    }),
  )
})

it("does not take an application's own error for a lost database", () => {
  for (const error of [
    new Error('No stock'),
    'text',
    null,
    Object.assign(new Error(), { code: 'ENOENT' }),
  ]) {
    expect(databaseUnavailable(error)).toBeUndefined()
  }
})
