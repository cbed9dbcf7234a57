import { MemoryBriefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync } from '@valise/client'
import { postgres } from '@valise/test-support/databases'
import { startPgBouncer } from '@valise/test-support/pgbouncer'
import { findProgram } from '@valise/test-support/requirements'
import { sql } from 'kysely'
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { Cluster } from './cluster.js'

const SETUP = `
  create table orders (id serial primary key, customer text not null, qty integer default 1);
  create table lines (order_id integer references orders, item text, primary key (order_id, item));
  insert into orders (customer) select 'c' || n from generate_series(1, 500) n`

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 })
const values = (table) => [...table.toDataset().rows()].sort((a, b) => a[0] - b[0])
const pgbouncer = findProgram('pgbouncer')

describe.each([
  { route: 'connected directly', isPooled: false },
  { route: 'behind PgBouncer in transaction mode', isPooled: true },
])('two server processes, $route', ({ isPooled }) => {
  describe.skipIf(isPooled && !pgbouncer)('behind a round-robin proxy', () => {
    let database, cluster
    const query = async (text) => (await sql.raw(text).execute(database.db)).rows.map(Object.values)
    const itemsOf = (customer) =>
      query(
        `select item from orders left join lines on id = order_id where customer = '${customer}'`,
      )

    beforeAll(async () => {
      database = await postgres.open(SETUP)
      const pooler = isPooled ? await startPgBouncer(pgbouncer, database.url, 3) : undefined
      cluster = await Cluster.start(pooler?.url ?? database.url)
      return async () => {
        await cluster.stop()
        await pooler?.stop()
        await database.close()
      }
    })

    async function open(url, options) {
      const sync = await Sync.open({
        adapter: new RemoteDataAdapter(url),
        briefcase: await MemoryBriefcase.open(),
        tables: ['orders', 'lines'],
        pushDelayMs: 1,
        maxRetryDelayMs: 20,
        ...options,
      })
      onTestFinished(() => sync.close())
      return sync
    }

    function addOrder([orders, lines], customer) {
      const order = orders.addNewRow({ customer })
      lines.addNewRow({ order_id: order.get('id'), item: 'bolt' })
      return order
    }

    it('applies once a batch that both get at once, before there is a receipts table', async () => {
      let replies
      const adapter = new RemoteDataAdapter(cluster.url, {
        async fetch(url, init) {
          if (!url.includes('/updates')) return fetch(url, init)
          const copies = await Promise.all(Array.from({ length: 6 }, () => fetch(url, init)))
          replies = await Promise.all(copies.map((copy) => copy.clone().text()))
          return copies[0]
        },
      })
      const tables = await adapter.getTables(['orders', 'lines'])
      const order = addOrder(tables, 'Ada')
      expect((await adapter.applyChanges(tables)).ok).toBe(true)
      expect([new Set(cluster.updates).size, new Set(replies).size]).toEqual([2, 1])
      expect([order.get('id'), await itemsOf('Ada')]).toEqual([501, [['bolt']]])
    })

    it("refreshes in part from the other's cursor", async () => {
      const sizes = []
      const [one, two] = cluster.servers.map(
        ({ url }) =>
          new RemoteDataAdapter(url, {
            async fetch(to, init) {
              const response = await fetch(to, init)
              if (to.endsWith('/data'))
                sizes.push((await response.clone().arrayBuffer()).byteLength)
              return response
            },
          }),
      )
      const orders = await one.getTable('orders')
      await query('update orders set qty = 2 where id = 7')
      await query('delete from orders where id = 8')
      await two.refresh(orders)
      expect(values(orders)).toEqual(await query('select * from orders order by id'))
      expect(sizes[1]).toBeLessThan(sizes[0] / 2)
    })

    it(`shows one's changes to the other's clients by ${isPooled ? 'polling' : 'hint'}`, async () => {
      const [one, two] = cluster.servers
      const reader = await open(one.url, { pollIntervalMs: isPooled ? 50 : Infinity })
      const writer = await open(two.url, { paused: true })
      // The first may be caught by the refresh with which a Sync starts.
      for (const qty of [7, 8, 9]) {
        writer.table('orders').rowAtIndex(0).set('qty', qty)
        await writer.syncNow()
        await until(() => expect(reader.table('orders').rowAtIndex(0).get('qty')).toBe(qty))
      }
    })

    function killAfterCommit(sync) {
      cluster.onAnswer = async (server) => {
        cluster.onAnswer = undefined
        await server.kill()
      }
      return addOrder(sync.tables, 'Bo')
    }

    function killBeforeDetail(sync) {
      return database.db.transaction().execute(async (transaction) => {
        await sql`lock table lines in share mode`.execute(transaction)
        const added = addOrder(sync.tables, 'Bo')
        const waiting = `select from pg_locks where relation = 'lines'::regclass and not granted`
        await until(async () => expect(await query(waiting)).not.toEqual([]))
        await cluster.updates[0].kill()
        return added
      })
    }

    // Each deployment has one server to spare, so each loses it at another moment.
    const moment = isPooled ? 'master and detail' : 'commit and reply'
    it(`loses nothing when one is killed between ${moment}`, async () => {
      const sync = await open(cluster.url)
      cluster.updates.length = 0
      const order = await (isPooled ? killBeforeDetail : killAfterCommit)(sync)
      await until(() => expect(sync.status).toMatchObject({ state: 'synced', pending: 0 }))
      expect(await itemsOf('Bo')).toEqual([['bolt']])
      expect(await query(`select id from orders where customer = 'Bo'`)).toEqual([
        [order.get('id')],
      ])
      expect(new Set(cluster.updates).size).toBe(2)
    })
  })
})
