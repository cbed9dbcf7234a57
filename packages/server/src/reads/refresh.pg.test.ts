import { where, type TableRequest, type Transport, type Value } from '@valise/protocol'
import { compositeKey, RowDigests } from '@valise/protocol/internal'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { rowsOf, serviceOver } from '@valise/test-support/services'
import fc from 'fast-check'
import { sql } from 'kysely'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { createHandler, type DataService } from '../index.js'

const SETUP = String.raw`
  create table item (id int primary key, owner text, amount int, secret text);
  insert into item select n, 'ann', n % 10, 's' from generate_series(1, 1200) n;
  create view item_view as select * from item;
  create table part (tag bytea, code char(4), at timestamptz, rate numeric, note text,
    primary key (rate, at, code, tag)) partition by hash (code);
  create table part_0 partition of part for values with (modulus 2, remainder 0);
  create table part_1 partition of part for values with (modulus 2, remainder 1);
  insert into part select '\x00ff', '"' || n % 7, '2026-01-01Z'::timestamptz + n * interval '1.000001 s', 1.50, ''
    from generate_series(1, 300) n;`

const fields = [
  { name: 'id', dataType: 'Integer', inPrimaryKey: true },
  { name: 'amount', dataType: 'Integer' },
] as const
const extra = {
  tables: [
    { name: 'viewed', source: { table: 'item_view' }, fields },
    { name: 'written', sql: 'select nullif(id, 1) as id, amount from item', fields },
  ],
}

/** What a client does with a cursor, and no more. */
function follower(transport: Transport, request: TableRequest) {
  let cursor = ''
  const rows = new Map<unknown, Value[]>()
  return async function refresh() {
    const [reply] = await transport.getData([{ ...request, cursor }])
    const { dataset, partial } = reply!
    if (partial) {
      const { digests, buckets } = RowDigests.parse(cursor)!.patched(reply!.cursor!)
      for (const key of rows.keys())
        if (buckets.has(digests.bucketOf(key as Value & string))) rows.delete(key)
      cursor = digests.toString()
    } else {
      rows.clear()
      cursor = reply!.cursor!
    }
    const keyFields = dataset.fields.filter((field) => field.inPrimaryKey)
    for (const row of dataset.rows()) {
      rows.set(
        compositeKey(
          keyFields,
          row.filter((_, at) => dataset.fields[at]!.inPrimaryKey),
        ),
        row,
      )
    }
    const lines = (all: Iterable<unknown[]>) => [...all].map(String).sort()
    expect(lines(rows.values())).toEqual(lines(await rowsOf(transport.getData([request]))))
    return { partial, sent: dataset.rowCount, rows }
  }
}

describe('refreshing', () => {
  let database: TestDatabase
  let service: DataService
  beforeAll(async () => {
    database = await postgres.open(SETUP)
    ;({ service } = await serviceOver(database, { extra }))
  })
  afterAll(() => database.close())
  const run = (text: string) => sql.raw(text).execute(database.db)
  const follow = async (request: TableRequest, from = service) => {
    const refresh = follower(from.transport({ userId: 'ann' }), request)
    expect(await refresh()).toMatchObject({ partial: false })
    return refresh
  }

  it.each(['item', 'viewed', 'written'])(
    "brings other programs' writes to %s, and little else",
    async (name) => {
      const refresh = await follow({ name })
      expect(await refresh()).toMatchObject({ partial: true, sent: 0 })
      await run(`update item set amount = amount + 10 where id = 50;
      update item set id = (select max(id) + 1 from item) where id = (select max(id) from item)`)
      const { partial, sent } = await refresh()
      expect(partial).toBe(true)
      expect(sent).toBeLessThan(60)
      expect(await refresh()).toMatchObject({ partial: true, sent: 0 })
    },
  )

  it('follows a partitioned table by a composite key of awkward types', async () => {
    const refresh = await follow({ name: 'part', select: ['note', 'rate', 'code', 'tag', 'at'] })
    await run(`update part set note = 'x', code = 'z' where at < '2026-01-01 00:00:03Z'`)
    expect(await refresh()).toMatchObject({ partial: true })
  })

  it('sends the whole table when a patch would not do', async () => {
    const refresh = await follow({ name: 'written' })
    await run('update item set amount = amount + 1 where id = 1')
    expect(await refresh()).toMatchObject({ partial: false })
    await run('update item set amount = amount + 1 where id > 1')
    expect(await refresh()).toMatchObject({ partial: false })

    const transport = service.transport({ userId: '' })
    const [other] = await transport.getData([{ name: 'item', select: ['id'], cursor: '' }])
    for (const cursor of ['not a cursor', 'AAAA', other!.cursor]) {
      expect(await transport.getData([{ name: 'item', cursor }])).toMatchObject([
        { partial: false },
      ])
    }
  })

  it("follows rows into and out of the caller's rights, with no write at all", async () => {
    let [most, hidden] = [1000, ['secret']]
    const grants = () => ({
      tables: { item: { read: true, hidden, where: where('id', '<=', most) } },
    })
    const { service: guarded } = await serviceOver(database, { access: { grants } })
    const refresh = await follow({ name: 'item' }, guarded)
    for (most of [997, 1003]) {
      const { partial, rows } = await refresh()
      expect([partial, rows.size]).toEqual([true, most])
    }
    hidden = []
    expect(await refresh()).toMatchObject({ partial: false })
  })

  it('keeps filtered and paged selections equal to a fresh read under random writes', async () => {
    const followers = [
      await follow({
        name: 'item',
        where: where.and(where('amount', '<', 5), where('id', '<', 300)),
      }),
      await follow({ name: 'viewed', orderBy: 'amount', maxRecords: 40, offset: 3 }),
    ]
    const write = fc.tuple(fc.boolean(), fc.integer({ min: 2, max: 300 }), fc.nat(9))
    for (const writes of fc.sample(fc.array(write, { maxLength: 4 }), { seed: 7, numRuns: 15 })) {
      for (const [remove, id, amount] of writes) {
        await run(
          remove
            ? `delete from item where id = ${id}`
            : `insert into item values (${id}, 'bo', ${amount}) on conflict (id) do update set amount = ${amount}`,
        )
      }
      for (const refresh of followers) await refresh()
    }
  })
})

describe('refreshing beside other transactions', () => {
  it('misses neither a slow transaction nor a savepoint', async () => {
    const database = await postgres.open(SETUP)
    onTestFinished(database.close)
    const { service } = await serviceOver(database)
    const refresh = follower(service.transport({ userId: '' }), { name: 'item' })
    await refresh()

    const slow = await database.db.startTransaction().execute()
    await sql`insert into item values (5001);
      savepoint kept; update item set amount = 77 where id = 1; release kept;
      savepoint undone; delete from item where id = 2; rollback to undone;
      savepoint open; insert into item values (5003)`.execute(slow)
    await sql`insert into item values (5002)`.execute(database.db)
    const before = await refresh()
    expect([5001, 5002, 5003].filter((id) => before.rows.has(id))).toEqual([5002])

    await slow.commit().execute()
    const { rows, partial } = await refresh()
    expect(partial).toBe(true)
    expect([2, 5001, 5002, 5003].every((id) => rows.has(id))).toBe(true)
    expect(rows.get(1)![2]).toBe(77)

    await sql`vacuum (full, freeze) item`.execute(database.db)
    await sql`update item set amount = 78 where id = 1`.execute(database.db)
    expect((await refresh()).rows.get(1)![2]).toBe(78)
  })

  it('moves under 2 % of the bytes of a fetch when 10 of 100,000 rows have changed', async () => {
    const database = await postgres.open(`
      create table sale as select n as id, md5(n::text) as code, n * 7919::int8 % 10007 as customer,
        timestamp '2026-01-01' + n * interval '317 s' as at, n % 9973 / 100.0 as total
      from generate_series(1, 100000) n;
      alter table sale add primary key (id)`)
    onTestFinished(database.close)
    const { service } = await serviceOver(database)
    const traffic = async (cursor?: string) => {
      const body = JSON.stringify({ tables: [{ name: 'sale', cursor }] })
      const headers = {
        'content-type': 'application/json',
        accept: 'application/x-da-bin2',
        'accept-encoding': 'gzip',
      }
      const response = await createHandler(service)(
        new Request('http://localhost/data', { method: 'POST', headers, body }),
      )
      expect(response.status).toBe(200)
      return body.length + (await response.arrayBuffer()).byteLength
    }
    const [first] = await service.transport({ userId: '' }).getData([{ name: 'sale', cursor: '' }])
    await sql`update sale set total = 0 where id % 10000 = 1`.execute(database.db)
    expect((await traffic(first!.cursor)) / (await traffic())).toBeLessThan(0.02)
  })
})
