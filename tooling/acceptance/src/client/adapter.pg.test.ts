import { copyFile } from 'node:fs/promises'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { FileBriefcase } from '@valise/briefcase/node'
import { RemoteDataAdapter, Sync, where } from '@valise/client'
import { BusinessProcessor, createHandler, DataService } from '@valise/server'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { describeDatabases } from '@valise/test-support/databases'
import { describe, expect, it } from 'vitest'
import { Shop } from './shop.js'

const values = (table) => [...table.toDataset().rows()]
const ok = { ok: true, failures: [] }

describeDatabases('RemoteDataAdapter', (engine) => {
  const shop = new Shop(engine)
  const open = (name = 'trip') => FileBriefcase.open(join(shop.folder, `${name}.daBriefcase`))
  const orderRows = () => shop.query('select id, customer, note, qty from orders order by id')

  /** What a new process would do. */
  async function reopen(name, ...tableNames) {
    const briefcase = await open(name)
    return {
      briefcase,
      tables: await Promise.all(tableNames.map((each) => briefcase.tableNamed(each))),
    }
  }

  describe('the main job', () => {
    it.each([
      ['Bin2', undefined],
      ['reduced JSON', new JsonDataStreamer({ sendReducedDelta: true })],
      ['XML', new XmlDataStreamer()],
    ])('carries edits through a briefcase to the database as %s', async (_, streamer) => {
      const adapter = shop.adapter({ streamer })
      const [orders, lines, remarks] = await adapter.getTables(['orders', 'lines', 'remarks'])
      const id = orders.addNewRow({ customer: 'Di' }).get('id')
      orders.addNewRow({ customer: 'Ed', note: null })
      lines.addNewRow({ order_id: id, position: 1, item: 'nut' })
      remarks.addNewRow({ order_id: id, position: 1 })
      orders.rowAtIndex(0).set('note', 'Köln')
      lines.removeRowAtIndex(0)
      const first = await open()
      first.addTables([orders, lines, remarks])
      await first.writeBriefcase()

      const { briefcase, tables } = await reopen('trip', 'remarks', 'lines', 'orders')
      const index = tables[1].buildIndexForField('order_id')
      expect(index.rowWithValue(-1).get('item')).toBe('nut')
      expect(await adapter.applyChanges(tables, { briefcase })).toEqual(ok)
      const expected = [
        [1, 'Ada', 'Köln', 1],
        [2, 'Bo', 'none', 1],
        [3, 'Cy', 'none', 1],
        [4, 'Di', 'none', 1],
        [5, 'Ed', null, 1],
      ]
      expect(await orderRows()).toEqual(expected)
      expect(await shop.query('select * from lines')).toEqual([[4, 1, 'nut']])
      expect([index.rowsWithValue(-1).length, index.rowWithValue(4).get('item')]).toEqual([
        0,
        'nut',
      ])
      const saved = (await reopen('trip', 'remarks', 'lines', 'orders')).tables
      expect(saved.map(values)).toEqual([[[1n, 4, 1]], [[4, 1, 'nut']], expected])
      expect(saved.some((table) => table.hasChanges)).toBe(false)
    })

    it('keeps every digit through a briefcase, a lost reply and its receipt', async () => {
      const row = [
        '2090-03-29T02:30:00.123456',
        '1975-05-11',
        '2026-03-29T01:30:00.000001Z',
        9007199254740993n,
        '2.30',
        32.38,
        'null',
        Uint8Array.of(0, 255),
      ]
      const exact = await shop.adapter().getTable('exact')
      exact.addNewRow(row)
      shop.loseNextReply()
      await expect(
        shop.adapter().applyChanges(exact, { briefcase: await open() }),
      ).rejects.toThrow()
      const { tables } = await reopen('trip', 'exact')
      expect(await shop.adapter().applyChanges(tables)).toEqual(ok)
      expect([values(tables[0]), values(await shop.adapter().getTable('exact'))]).toEqual([
        [row],
        [row],
      ])
      tables[0].removeRowAtIndex(0)
      expect(await shop.adapter().applyChanges(tables)).toEqual(ok)
    })

    it('fetches, edits and refreshes a selection', async () => {
      const adapter = shop.adapter()
      const query = {
        select: ['id', 'qty'],
        where: where('id', '>', where.parameter('after')),
        parameters: { after: 1n },
      }
      const orders = await adapter.getTable('orders', {
        ...query,
        orderBy: { field: 'id', descending: true },
      })
      orders.rowAtIndex(0).set('qty', 4)
      expect(await adapter.applyChanges([orders])).toEqual(ok)
      await shop.query('update orders set qty = qty + 1')
      await adapter.refresh([orders])
      expect(values(orders)).toEqual([
        [3, 5],
        [2, 2],
      ])
    })

    it('replaces keys in related tables that are applied later', async () => {
      const adapter = shop.adapter()
      const [orders, lines] = await adapter.getTables(['orders', 'lines'])
      lines.addNewRow({ order_id: orders.addNewRow({ customer: 'Di' }).get('id'), position: 1 })
      const early = await adapter.applyChanges([lines])
      expect(early.failures.map(({ message }) => message)).toEqual([
        expect.stringMatching(/new row of "orders"/),
      ])
      const first = await open()
      first.addTables([orders, lines])
      await first.writeBriefcase()
      for (const name of ['orders', 'lines']) {
        const { briefcase, tables } = await reopen('trip', name)
        expect(await adapter.applyChanges(tables, { briefcase })).toEqual(ok)
      }
      expect(await shop.query('select order_id from lines order by 1')).toEqual([[1], [4]])
    })
  })

  describe('bad input', () => {
    it('names an unknown table or field', async () => {
      await expect(shop.adapter().getTable('order')).rejects.toMatchObject({
        code: 'unknown-table',
      })
      await expect(shop.adapter().getTable('orders', { select: ['x'] })).rejects.toThrow(/"x"/)
      const orders = await shop.adapter().getTable('orders')
      orders.addField({ name: 'colour', dataType: 'WideString' })
      orders.rowAtIndex(0).set('colour', 'red')
      await expect(shop.adapter().applyChanges(orders)).rejects.toThrow(/"colour"/)
      orders.cancelAllChanges()
      expect(orders.hasChanges).toBe(false)
    })

    it('names an unreachable server, and leaves the changes free to be cancelled', async () => {
      const closed = createServer().listen(0, '127.0.0.1')
      await new Promise((resolve) => closed.once('listening', resolve))
      const url = `http://127.0.0.1:${closed.address().port}`
      await new Promise((resolve) => closed.close(resolve))
      const orders = await shop.adapter().getTable('orders')
      const row = orders.addNewRow({ customer: 'Di' })
      const message = expect.stringMatching(/127\.0\.0\.1.*ECONNREFUSED/)
      await expect(new RemoteDataAdapter(url).applyChanges(orders)).rejects.toMatchObject({
        code: 'unreachable',
        message,
      })
      expect(row.state).toBe('added')
      orders.cancelAllChanges()
      expect(orders.hasChanges).toBe(false)
      expect(() => new RemoteDataAdapter('localhost:8099')).toThrow(/http or https/)
    })

    it.each([
      [
        'cut off',
        'invalid-packet',
        async (real) => new Response((await real.arrayBuffer()).slice(0, 40)),
      ],
      ["a hotel's login page", 'invalid-packet', () => new Response('<html>Welcome</html>')],
      ["a proxy's error", 'unreachable', () => new Response('Bad gateway', { status: 502 })],
      ['a refusal of a copy', 'unauthenticated', () => new Response('', { status: 401 })],
      ['silence', 'unreachable', () => new Response(new ReadableStream())],
    ])('applies once when the reply is %s', async (name, code, spoil) => {
      const orders = await shop.adapter().getTable('orders')
      const row = orders.addNewRow({ customer: 'Di' })
      shop.once('/updates', async (send) => spoil(await send()))
      const adapter = shop.adapter(name === 'silence' ? { timeoutMs: 300 } : {})
      await expect(adapter.applyChanges(orders)).rejects.toMatchObject({ code })
      expect(row.state).toBe('added')
      expect(await shop.adapter().applyChanges(orders)).toEqual(ok)
      expect([row.get('id'), (await orderRows()).length]).toEqual([4, 4])
    })
  })

  describe('exactly once', () => {
    it('learns the key of an insert whose reply was lost, after a restart and more edits', async () => {
      const [orders, lines] = await shop.adapter().getTables(['orders', 'lines'])
      orders.addNewRow({ customer: 'Di' })
      lines.addNewRow({ order_id: -1, position: 1 })
      shop.loseNextReply()
      await expect(
        shop.adapter().applyChanges([orders, lines], { briefcase: await open() }),
      ).rejects.toThrow()

      const { briefcase, tables } = await reopen('trip', 'orders')
      expect(tables[0].addNewRow({ customer: 'Ed' }).get('id')).toBe(-2)
      await shop.adapter().refresh(tables)
      expect(values(tables[0]).map(([id]) => id)).toEqual([1, 2, 3, -1, -2])
      await expect(shop.adapter().applyChanges(tables)).rejects.toMatchObject({
        code: 'batch-unanswered',
      })
      expect(await shop.adapter().applyChanges(tables, { briefcase })).toEqual(ok)
      expect(values(tables[0])).toEqual(await orderRows())
      expect(values(await briefcase.tableNamed('lines'))).toEqual([
        [1, 1, 'bolt'],
        [4, 1, null],
      ])
    })

    it('puts edits made in flight on top of the reply', async () => {
      const adapter = shop.adapter()
      const [orders, lines] = await adapter.getTables(['orders', 'lines'])
      const [edited, dropped] = ['Di', 'Ed'].map((customer) =>
        orders.addNewRow({ customer, qty: 1 }),
      )
      const restored = orders.rowAtIndex(2)
      orders.removeRow(restored)
      let child, draft
      shop.whileInFlight(() => {
        edited.set('qty', 2)
        orders.removeRow(dropped)
        orders.cancelChangeForRow(restored)
        child = lines.addNewRow({ order_id: edited.get('id'), position: 1 })
        draft = lines.addNewRow({ order_id: edited.get('id'), position: 2 }, { editMode: true })
      })
      expect(await adapter.applyChanges([orders, lines])).toEqual(ok)
      expect([
        edited.get('id'),
        edited.original('qty'),
        edited.get('qty'),
        edited.get('note'),
      ]).toEqual([4, 1, 2, 'none'])
      expect([edited.state, dropped.state, restored.state]).toEqual([
        'modified',
        'deleted',
        'added',
      ])
      expect([child.get('order_id'), draft.get('order_id')]).toEqual([4, 4])
      expect(await adapter.applyChanges([orders, lines])).toEqual(ok)
      expect(
        await shop.query('select id, customer, qty from orders where id > 2 order by id'),
      ).toEqual([
        [4, 'Di', 2],
        [6, 'Cy', 1],
      ])
    })

    it("does not hide another user's change behind an edit made in flight", async () => {
      const orders = await shop.adapter().getTable('orders')
      const row = orders.rowAtIndex(0)
      row.set('qty', 2)
      await shop.query(`update orders set note = 'theirs'`)
      shop.whileInFlight(() => row.set('note', 'mine'))
      expect(await shop.adapter().applyChanges(orders)).toEqual(ok)
      expect((await shop.adapter().applyChanges(orders)).failures.map(({ code }) => code)).toEqual([
        'conflict',
      ])
    })

    it('takes two calls at once in turn', async () => {
      const orders = await shop.adapter().getTable('orders')
      orders.addNewRow({ customer: 'Di' })
      const first = shop.adapter().applyChanges(orders)
      orders.addNewRow({ customer: 'Ed' })
      expect(
        await Promise.all([
          first,
          shop.adapter().applyChanges(orders),
          shop.adapter().applyChanges(orders),
        ]),
      ).toEqual([ok, ok, ok])
      expect([
        (await orderRows()).length,
        shop.requests.filter((path) => path === '/updates').length,
      ]).toEqual([5, 2])
    })

    it('applies the edits of both copies of a briefcase, and sends nothing from a stale one', async () => {
      const original = await open()
      original.addTable(await shop.adapter().getTable('orders'))
      await original.writeBriefcase()
      await copyFile(original.fileName, join(shop.folder, 'copy.daBriefcase'))
      const [one, copy, stale] = await Promise.all(
        ['trip', 'copy', 'trip'].map((name) => reopen(name, 'orders')),
      )
      for (const { tables } of [one, copy, stale]) tables[0].addNewRow({ customer: 'Di' })
      const apply = ({ tables, briefcase }) => shop.adapter().applyChanges(tables, { briefcase })
      expect([await apply(one), await apply(copy)]).toEqual([ok, ok])
      await expect(apply(stale)).rejects.toMatchObject({ code: 'stale-briefcase' })
      expect([(await orderRows()).length, stale.tables[0].changedRows.length]).toEqual([5, 1])
    })

    it('leaves a change whose receipt has expired to the user', async () => {
      const orders = await shop.adapter().getTable('orders')
      const row = orders.addNewRow({ customer: 'Di' })
      shop.loseNextReply()
      await expect(shop.adapter().applyChanges(orders)).rejects.toThrow()
      await shop.query(`update valise.receipts set created_at = now() - interval '1 year'`)
      for (let attempt = 0; attempt < 2; attempt++) {
        expect(
          (await shop.adapter().applyChanges(orders)).failures.map(({ code }) => code),
        ).toEqual(['unconfirmed'])
        row.set('qty', 5 + attempt)
      }
      row.resolveConflict('theirs')
      await shop.adapter().refresh(orders)
      expect([values(orders), orders.rowCount]).toEqual([await orderRows(), 4])
    })
  })

  describe('conflicts', () => {
    const edit = (row) => row.set('qty', 5)
    const remove = (row, orders) => orders.removeRow(row)
    const change = `update orders set qty = 9, note = 'theirs' where id = 3`
    const drop = 'delete from orders where id = 3'
    it.each([
      ['edit', 'edit', 'mine', edit, change, [[3, 'Cy', 'theirs', 5]]],
      ['edit', 'edit', 'theirs', edit, change, [[3, 'Cy', 'theirs', 9]]],
      ['edit', 'edit', { qty: 7, customer: 'Cyd' }, edit, change, [[3, 'Cyd', 'theirs', 7]]],
      ['edit', 'delete', 'mine', edit, drop, [[4, 'Cy', 'none', 5]]],
      ['edit', 'delete', 'theirs', edit, drop, []],
      ['delete', 'edit', 'mine', remove, change, []],
      ['delete', 'edit', 'theirs', remove, change, [[3, 'Cy', 'theirs', 9]]],
      ['delete', 'edit', { qty: 0 }, remove, change, [[3, 'Cy', 'theirs', 0]]],
    ])(
      'resolves my %s against their %s with %j, after a restart',
      async (_, __, choice, mine, theirs, expected) => {
        const fetched = await shop.adapter().getTable('orders')
        mine(fetched.rowAtIndex(2), fetched)
        fetched.rowAtIndex(0).set('qty', 2)
        await shop.query(theirs)
        const { failures } = await shop.adapter().applyChanges(fetched, { briefcase: await open() })
        expect(failures.map(({ table, row, code }) => [table.name, row.get('id'), code])).toEqual([
          ['orders', 3, 'conflict'],
        ])
        expect(await shop.query('select qty from orders where id = 1')).toEqual([[1]])

        const [orders] = (await reopen('trip', 'orders')).tables
        const row = orders.changedRows.find((each) => each.error)
        expect(row.error).toMatchObject(
          theirs === drop ? { gone: true } : { serverValues: { qty: 9 } },
        )
        row.resolveConflict(choice)
        expect(await shop.adapter().applyChanges(orders)).toEqual(ok)
        expect([(await orderRows()).slice(2), values(orders)]).toEqual([
          expected,
          await orderRows(),
        ])
      },
    )

    it('resolves by policy', async () => {
      const orders = await shop.adapter().getTable('orders')
      edit(orders.rowAtIndex(2))
      await shop.query(change)
      const resolveConflicts = ({ row }) => ({
        qty: row.error.serverValues.qty + row.get('qty') - row.original('qty'),
      })
      expect(await shop.adapter().applyChanges(orders, { resolveConflicts })).toEqual(ok)
      expect(await shop.query('select qty from orders where id = 3')).toEqual([[13]])
    })
  })

  describe('refresh', () => {
    it('follows the server and the filter, under pending edits and with the same rows', async () => {
      await shop.query(
        `insert into orders (customer, qty) select 'bulk', n % 2 * 9 from generate_series(1, 2000) n`,
      )
      const first = await open()
      first.addTable(await shop.adapter().getTable('orders', { where: where('qty', '<', 5) }))
      await first.writeBriefcase()
      const [orders] = (await reopen('trip', 'orders')).tables
      const [edited, changed, deleted, left] = orders.rows
      edited.set('qty', 2)
      await shop.query(
        `update orders set qty = case id when 5 then 9 else 3 end, note = 'new' where id in (1, 2, 4, 5)`,
      )
      await shop.query('delete from orders where id = 3')
      await shop.query(`insert into orders (customer) values ('Di')`)
      await shop.adapter().refresh([orders])

      expect([edited.get('note'), edited.get('qty'), edited.original('qty')]).toEqual(['new', 2, 1])
      expect([changed.get('qty'), orders.indexOfRow(changed), deleted.state, left.state]).toEqual([
        3,
        1,
        'detached',
        'detached',
      ])
      expect((await shop.adapter().applyChanges(orders)).failures.map(({ code }) => code)).toEqual([
        'conflict',
      ])
      orders.cancelAllChanges()
      expect(values(orders).sort((a, b) => a[0] - b[0])).toEqual(
        (await orderRows()).filter((row) => row[3] < 5),
      )
    })

    it('drops a row of its own that another user deleted before any refresh', async () => {
      await shop.query(`insert into orders (customer) select 'bulk' from generate_series(1, 500)`)
      const orders = await shop.adapter().getTable('orders')
      const row = orders.addNewRow({ customer: 'Di' })
      await shop.adapter().applyChanges(orders)
      await shop.query(`delete from orders where customer = 'Di'`)
      await shop.adapter().refresh(orders)
      expect([row.state, orders.rowCount]).toEqual(['detached', 503])
    })

    it('holds back news of a row in edit mode, and brings it afterwards', async () => {
      const orders = await shop.adapter().getTable('orders')
      const row = orders.rowAtIndex(0)
      row.edit()
      await shop.query('update orders set qty = 9 where id = 1')
      await shop.adapter().refresh(orders)
      expect(row.original('qty')).toBe(1)
      row.discard()
      await shop.adapter().refresh(orders)
      expect(row.get('qty')).toBe(9)
    })

    it('takes a new field under pending edits, and refuses to drop an edited one', async () => {
      const { tables, ...schema } = await shop.adapter().getSchema()
      const without = (name) =>
        tables.map((table) => ({
          ...table,
          fields: table.fields.filter((field) => field.name !== name),
        }))
      await shop.configure({ schema: { ...schema, tables: without('note') } })
      const orders = await shop.adapter().getTable('orders')
      orders.rowAtIndex(0).set('qty', 2)
      await shop.configure({ schema: { ...schema, tables: without('qty') } })
      await expect(shop.adapter().refresh(orders)).rejects.toThrow(/"qty".*pending edits/)
      await shop.configure({})
      await shop.adapter().refresh(orders)
      expect(values(orders)[0]).toEqual([1, 'Ada', 'none', 2])
    })
  })

  describe('replies', () => {
    it('leave out what was sent, and still bring all that the server has otherwise', async () => {
      const adapter = shop.adapter()
      const orders = await adapter.getTable('orders')
      await shop.query(`update orders set note = null, qty = 7 where id = 1`)
      orders.rowAtIndex(0).set('customer', 'Al')
      orders.rowAtIndex(1).set('note', null)
      orders.addNewRow({ customer: 'Di', qty: 2 })
      orders.removeRowAtIndex(2)
      const replies: unknown[] = []
      const hear = async (send) => {
        const response = await send()
        const packet = await response.clone().arrayBuffer()
        const { fields, changes } = await new Bin2DataStreamer().readDeltaFrom(packet)
        const carried = ({ newValues }) => fields.filter((_, at) => newValues[at] !== undefined)
        replies.push(changes.map((change) => carried(change).map(({ name }) => name)))
        return response
      }
      shop.once('/updates', (send) => hear(send).then(() => Promise.reject(new TypeError('lost'))))
      shop.once('/updates', hear)
      await expect(adapter.applyChanges(orders)).rejects.toMatchObject({ code: 'unreachable' })
      expect(await adapter.applyChanges(orders)).toEqual(ok)
      expect(replies[0].slice(0, 3)).toEqual([['note', 'qty'], [], ['id', 'note']])
      expect(replies[1]).toEqual(replies[0])
      expect(values(orders)).toEqual([
        [1, 'Al', null, 7],
        [2, 'Bo', null, 1],
        [4, 'Di', 'none', 2],
      ])
      expect(await orderRows()).toEqual(values(orders))
    })

    it.each(['client', 'server'])(
      'bring what a streamer on the %s did to a value',
      async (side) => {
        const streamer = new Bin2DataStreamer()
        streamer.on(side === 'client' ? 'writeFieldValue' : 'readFieldValue', (event) => {
          if (event.value === 'di') event.value = 'DI'
        })
        const handler = createHandler(
          shop.service,
          side === 'server' ? { streamers: [streamer] } : {},
        )
        const fetch = (url, init) => handler(new Request(url, init))
        const adapter = shop.adapter({ fetch, ...(side === 'client' && { streamer }) })
        const orders = await adapter.getTable('orders')
        const row = orders.addNewRow({ customer: 'di' })
        expect(await adapter.applyChanges(orders)).toEqual(ok)
        expect(row.get('customer')).toBe('DI')
      },
    )
  })

  it.each([
    ['limit-exceeded', (streamer) => (streamer.maxCells = 15)],
    [
      'invalid-request',
      (streamer) =>
        streamer.on('writeDelta', ({ delta }) => delta.changes.length > 1 && JSON.parse('')),
    ],
  ])('leaves changes that could not be written free to be cancelled (%s)', async (code, spoil) => {
    const streamer = new Bin2DataStreamer()
    const adapter = shop.adapter({ streamer })
    const orders = await adapter.getTable('orders')
    spoil(streamer)
    const rows = ['Di', 'Ed', 'Fe', 'Gu'].map((customer) => orders.addNewRow({ customer }))
    await expect(adapter.applyChanges(orders)).rejects.toMatchObject({ code })
    for (const row of rows.slice(1)) orders.cancelChangeForRow(row)
    expect(await adapter.applyChanges(orders)).toEqual(ok)
    expect((await orderRows()).map(([, customer]) => customer)).toEqual(['Ada', 'Bo', 'Cy', 'Di'])
  })

  it('refuses a mistyped option, at either end, before anything is sent', async () => {
    const adapter = shop.adapter()
    const orders = await adapter.getTable('orders')
    const briefcase = await open()
    orders.addNewRow({ customer: 'Di' })
    const sync = (options) => Sync.open({ adapter, briefcase, tables: ['orders'], ...options })
    const { db } = shop.database
    const { schema } = shop.service
    const calls: Record<string, () => unknown> = {
      briefcse: () => adapter.applyChanges(orders, { briefcse: briefcase }),
      contnue: () => adapter.applyChanges(orders, { onError: 'contnue' }),
      their: () => adapter.applyChanges(orders, { resolveConflicts: 'their' }),
      header: () => shop.adapter({ header: {} }),
      timeoutMs: () => shop.adapter({ timeoutMs: NaN }),
      pasued: () => sync({ pasued: true }),
      pollIntervalMs: () => sync({ pollIntervalMs: 0 }),
      limit: () => new DataService({ db, schema, access: 'open', limit: {} }),
      retention: () => new DataService({ db, schema, access: 'open', receipts: { retention: 1 } }),
      allowedHost: () => createHandler(shop.service, { allowedHost: [] }),
      updateMod: () => new BusinessProcessor({ updateMod: 'whereAll' }),
      whereAl: () => new BusinessProcessor({ updateMode: 'whereAl' }),
      allowInser: () =>
        new BusinessProcessor().processDelta(db, schema, orders.toDelta(), { allowInser: false }),
    }
    for (const [typo, call] of Object.entries(calls)) {
      const message = expect.stringContaining(typo)
      await expect(async () => call()).rejects.toMatchObject({ code: 'invalid-option', message })
    }
    expect([(await orderRows()).length, orders.changedRows.length]).toEqual([3, 1])
  })
})
