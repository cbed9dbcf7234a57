import { join } from 'node:path'
import { FileBriefcase } from '@valise/briefcase/node'
import { Sync } from '@valise/client'
import { introspect } from '@valise/server'
import { postgres } from '@valise/test-support/databases'
import { sql } from 'kysely'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { Shop } from './shop.js'

const shop = new Shop(postgres)
const customers = async () => (await shop.query('select customer from orders order by id')).flat()
const codes = ({ failures }) => failures.map(({ code }) => code)

async function open(tables = ['orders', 'lines']) {
  const briefcase = await FileBriefcase.open(join(shop.folder, 'trip'))
  const sync = await Sync.open({ adapter: shop.adapter(), briefcase, tables, paused: true })
  onTestFinished(() => sync.close())
  return Object.assign(
    sync,
    { briefcase },
    Object.fromEntries(sync.tables.map((table) => [table.name, table])),
  )
}

describe('a batch that another writer has sent too', () => {
  it('stays frozen when its first copy is turned away', async () => {
    const [one, two] = [await open(), await open()]
    one.orders.addNewRow({ customer: 'Di' })
    shop.once('/updates', async () => {
      shop.loseNextReply()
      await expect(two.syncNow()).rejects.toMatchObject({ code: 'unreachable' })
      return new Response('Deploying', { status: 404 })
    })
    await expect(one.syncNow()).rejects.toMatchObject({ code: 'http-error' })
    await one.syncNow()
    expect(await customers()).toEqual(['Ada', 'Bo', 'Cy', 'Di'])
  })
})

describe("an edit over another user's value that its author never saw", () => {
  const theirs = () => shop.query(`update orders set note = 'theirs' where id = 1`)

  it('conflicts when a reply brought the value during edit mode', async () => {
    const orders = await shop.adapter().getTable('orders')
    const row = orders.rowAtIndex(0)
    row.set('qty', 2)
    await theirs()
    shop.whileInFlight(() => (row.edit(), row.set('note', 'mine')))
    await shop.adapter().applyChanges(orders)
    row.post()
    expect(codes(await shop.adapter().applyChanges(orders))).toEqual(['conflict'])
  })

  it("conflicts when another writer's refresh brought it during edit mode", async () => {
    const [one, two] = [await open(), await open()]
    const row = two.orders.rowAtIndex(0)
    row.edit()
    row.set('note', 'mine')
    await theirs()
    await one.syncNow()
    await two.save()
    row.post()
    await two.syncNow()
    expect(codes(two)).toEqual(['conflict'])
  })

  it('conflicts when the other writer saves twice before this one does', async () => {
    const [one, two] = [await open(), await open()]
    await theirs()
    await one.syncNow()
    vi.spyOn(two.briefcase, 'writeBriefcase').mockImplementationOnce(async () => {
      one.orders.rowAtIndex(1).set('qty', 3)
      await one.save()
      await two.briefcase.writeBriefcase()
    })
    two.orders.rowAtIndex(0).set('note', 'mine')
    await two.syncNow()
    expect(codes(two)).toEqual(['conflict'])
  })

  it.each(['at once', 'in edit mode'])(
    'conflicts when only the other writer resolved the conflict that brought it (%s)',
    async (how) => {
      const one = await open()
      one.orders.rowAtIndex(0).set('note', 'from one')
      await theirs()
      await one.syncNow()
      const two = await open()
      const row = two.orders.rowAtIndex(0)
      row.edit()
      row.set('note', 'from two')
      one.failures[0].row.resolveConflict('theirs')
      await one.save()
      if (how === 'in edit mode') await two.save()
      row.post()
      await two.syncNow()
      expect(codes(two)).toEqual(['conflict'])
      expect(await shop.query('select note from orders where id = 1')).toEqual([['theirs']])
    },
  )

  it.each([
    ['edit', (row) => row.set('note', 'from two')],
    ['delete', (row) => row.table.removeRow(row)],
  ])(
    "conflicts when the other writer takes the server's row after it was saved (%s)",
    async (_, edit) => {
      await shop.query('delete from lines')
      const [one, two] = [await open(), await open()]
      one.orders.rowAtIndex(0).set('note', 'from one')
      await theirs()
      await one.syncNow()
      edit(two.orders.rowAtIndex(0))
      await two.save()
      one.failures[0].row.resolveConflict('theirs')
      await one.syncNow()
      expect(codes(one)).toEqual(['conflict'])
      expect(await shop.query('select note from orders where id = 1')).toEqual([['theirs']])
    },
  )

  it.each([
    ['edit', (orders) => orders.rowAtIndex(0).set('note', 'mine')],
    ['delete', (orders) => orders.removeRowAtIndex(0)],
  ])('conflicts when the other writer has the row in flight (%s)', async (_, edit) => {
    await shop.query('delete from lines')
    const [one, two] = [await open(), await open()]
    await theirs()
    await one.syncNow()
    one.orders.rowAtIndex(0).set('qty', 2)
    shop.loseNextReply()
    await expect(one.syncNow()).rejects.toThrow()
    edit(two.orders)
    await two.syncNow()
    expect(codes(two)).toEqual(['conflict'])
    expect(await shop.query('select note, qty from orders where id = 1')).toEqual([['theirs', 2]])
  })
})

describe("a writer that has not yet seen the other's save", () => {
  it("keeps the other's edit of a row whose conflict it resolves", async () => {
    const one = await open()
    one.orders.rowAtIndex(0).set('qty', 2)
    await shop.query('update orders set qty = 9')
    await one.syncNow()
    const two = await open()
    one.orders.rowAtIndex(0).set('note', 'from one')
    await one.save()
    two.orders.rowAtIndex(0).resolveConflict('mine')
    await two.syncNow()
    expect(await shop.query('select note, qty from orders where id = 1')).toEqual([['from one', 2]])
  })

  it.each([
    ['delete', (row) => row.table.removeRow(row), ['Ada', 'Bo', 'Cy']],
    ['edit', (row) => row.set('customer', 'Dee'), ['Ada', 'Bo', 'Cy', 'Dee']],
  ])('keeps its %s of a row that only its own unsaved refresh has', async (_, edit, expected) => {
    const [one, two] = [await open(), await open()]
    await shop.query(`insert into orders (customer) values ('Di')`)
    const write = two.briefcase.writeBriefcase.bind(two.briefcase)
    const saves = vi.spyOn(two.briefcase, 'writeBriefcase').mockImplementation(async () => {
      if (two.orders.rowCount === 4) {
        // At its next try, the other has the row too.
        saves.mockImplementation(write).mockImplementationOnce(() => one.syncNow().then(write))
        one.orders.rowAtIndex(0).set('qty', 3)
        await one.save()
        edit(two.orders.rowAtIndex(3))
      }
      await write()
    })
    await two.syncNow()
    await two.syncNow()
    expect([codes(two), await customers()]).toEqual([[], expected])
    expect(two.orders.rows.map((row) => row.get('customer'))).toEqual(expected)
  })

  it('meets no conflict for editing twice a new row that the other has sent', async () => {
    const one = await open()
    const row = one.orders.addNewRow({ customer: 'Di' })
    await one.save()
    await (await open()).syncNow()
    row.set('customer', 'Dee')
    row.set('customer', 'Dina')
    await one.syncNow()
    expect([codes(one), await customers()]).toEqual([[], ['Ada', 'Bo', 'Cy', 'Dina']])
  })

  it('sends no temporary key when both bring back a row that was gone', async () => {
    const one = await open()
    one.orders.rowAtIndex(2).set('qty', 2)
    await shop.query('delete from orders where id = 3')
    await one.syncNow()
    const two = await open()
    one.orders.addNewRow({ customer: 'Di' })
    one.failures[0].row.resolveConflict('mine')
    await one.syncNow()
    two.failures[0].row.resolveConflict({ note: 'from two' })
    await two.syncNow()
    expect(await shop.query(`select id > 3, note from orders where customer = 'Cy'`)).toEqual([
      [true, 'from two'],
    ])
  })

  it('keeps the key of a new row in flight that the other removed, through two saves', async () => {
    const one = await open()
    const added = one.orders.addNewRow({ customer: 'Di' })
    shop.loseNextReply()
    await expect(one.syncNow()).rejects.toThrow()
    const two = await open()
    one.orders.removeRow(added)
    await one.save()
    vi.spyOn(two.briefcase, 'writeBriefcase').mockImplementationOnce(async () => {
      one.orders.rowAtIndex(0).set('qty', 3)
      await one.save()
      await two.briefcase.writeBriefcase()
    })
    two.orders.rowAtIndex(3).set('qty', 2)
    await two.syncNow()
    expect(codes(two)).toEqual([])
    expect(await shop.query(`select id, qty from orders where customer = 'Di'`)).toEqual([[4, 2]])
  })

  it('does not bring back a removed row by cancelling an edit of it', async () => {
    const one = await open()
    one.orders.rowAtIndex(2).set('qty', 2)
    await one.save()
    const two = await open()
    one.orders.removeRowAtIndex(2)
    await one.save()
    two.orders.cancelAllChanges()
    await two.syncNow()
    expect(await customers()).toEqual(['Ada', 'Bo'])
  })
})

describe('a new detail', () => {
  const linesOf = () =>
    shop.query(`select customer from lines join orders on id = order_id where item = 'nut'`)

  it('stays under a real key that was once a temporary one', async () => {
    const sync = await open()
    sync.orders.addNewRow({ customer: 'Di' })
    await sync.syncNow()
    await shop.query(`insert into orders overriding system value values (-1, 'Unknown')`)
    await sync.syncNow()
    sync.lines.addNewRow({ order_id: -1, position: 1, item: 'nut' })
    await sync.syncNow()
    expect(await linesOf()).toEqual([['Unknown']])
  })

  it("does not move to another writer's master when its own was removed", async () => {
    const [one, two] = [await open(), await open()]
    const removed = one.orders.addNewRow({ customer: 'Di' })
    one.lines.addNewRow({ order_id: removed.get('id'), position: 1, item: 'nut' })
    one.orders.removeRow(removed)
    await one.save()
    two.orders.addNewRow({ customer: 'Ed' })
    await two.syncNow()
    expect([await linesOf(), codes(two)]).toEqual([[], ['constraint']])
  })

  it('waits for a new master with a key of its own, in a table that the briefcase holds', async () => {
    const briefcase = await FileBriefcase.open(join(shop.folder, 'trip'))
    const adapter = shop.adapter()
    const [lines, remarks] = [await adapter.getTable('lines'), await adapter.getTable('remarks')]
    briefcase.addTable(lines)
    lines.addNewRow({ order_id: 2, position: 1 })
    remarks.addNewRow({ order_id: 2, position: 1 })
    const { failures } = await adapter.applyChanges(remarks, { briefcase })
    expect(failures[0].message).toContain('Apply the two tables together')
    expect(shop.requests).not.toContain('/updates')
    expect((await adapter.applyChanges([lines, remarks], { briefcase })).ok).toBe(true)
  })

  it("stays under a master that a reply brought back, when another writer's save comes between", async () => {
    const [one, two] = [await open(), await open()]
    one.orders.removeRowAtIndex(1)
    shop.loseNextReply()
    await expect(one.syncNow()).rejects.toThrow()
    const master = two.orders.rowAtIndex(1)
    master.set('note', 'kept')
    two.lines.addNewRow({ order_id: 2, position: 1, item: 'nut' })
    await two.save()
    const write = two.briefcase.writeBriefcase.bind(two.briefcase)
    const saves = vi.spyOn(two.briefcase, 'writeBriefcase').mockImplementation(async () => {
      if (master.get('id') < 0) {
        saves.mockRestore()
        // It draws the very key that the reply has just given the master.
        one.orders.addNewRow({ customer: 'Di' })
        await one.save()
      }
      await write()
    })
    await two.syncNow()
    const owners = `select customer from lines join orders on id = order_id where item = 'nut'`
    expect([codes(two), await shop.query(owners)]).toEqual([[], [['Bo']]])
  })

  it('takes along its new master from a table that the Sync was not asked for', async () => {
    const first = await open()
    const id = first.orders.addNewRow({ customer: 'Di' }).get('id')
    first.lines.addNewRow({ order_id: id, position: 1, item: 'nut' })
    await first.close()
    await (await open(['lines'])).syncNow()
    expect(await linesOf()).toEqual([['Di']])
  })

  it('follows its master in the last part of its key, and so does an index', async () => {
    await shop.query('create table tags (id serial primary key, parent integer references tags)')
    await shop.query(
      'create table links (post integer, tag integer references tags, primary key (post, tag))',
    )
    await shop.configure({ schema: await introspect(shop.database.db) })
    const [tags, links] = await shop.adapter().getTables(['tags', 'links'])
    const index = links.buildIndexForField('tag')
    const tag = tags.addNewRow({})
    tag.set('parent', tag.get('id'))
    const link = links.addNewRow({ post: 100, tag: tag.get('id') })
    expect(codes(await shop.adapter().applyChanges([links, tags]))).toEqual([])
    expect([tag.toObject(), link.toObject()]).toEqual([
      { id: 1, parent: 1 },
      { post: 100, tag: 1 },
    ])
    expect([index.rowsWithValue(-1).length, index.rowWithValue(1) === link]).toEqual([0, true])
    links.removeRow(link)
    await shop.adapter().applyChanges(links)
    expect(await shop.query('select * from links')).toEqual([])
  })
})

it('sends again a refused row that was mended while it was in flight', async () => {
  const sync = await open()
  const row = sync.orders.addNewRow({ customer: 'Di', qty: -1 })
  shop.whileInFlight(() => row.set('qty', 1))
  await sync.syncNow()
  await sync.syncNow()
  expect([codes(sync), row.get('id') > 0]).toEqual([[], true])
})

it('rejects once, and no more, for a signal that is already aborted', async () => {
  const call = shop.adapter().getSchema({ signal: AbortSignal.abort() })
  await expect(call).rejects.toMatchObject({ code: 'aborted' })
})

it('refreshes a row whose transaction began earlier and committed later', async () => {
  const orders = await shop.adapter().getTable('orders')
  const held = () => orders.rows.slice(3).map((row) => row.get('customer'))
  await shop.database.db.transaction().execute(async (slow) => {
    await sql`insert into orders (customer) values ('Slow')`.execute(slow)
    await shop.query(`insert into orders (customer) values ('Quick')`)
    await shop.adapter().refresh(orders)
    expect(held()).toEqual(['Quick'])
  })
  await shop.adapter().refresh(orders)
  expect(held()).toEqual(['Quick', 'Slow'])
})
