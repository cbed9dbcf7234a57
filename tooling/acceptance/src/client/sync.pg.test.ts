import { mkdir, rename, writeFile, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { FileBriefcase, FolderBriefcase } from '@valise/briefcase/node'
import { Sync, where } from '@valise/client'
import { postgres } from '@valise/test-support/databases'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { Shop } from './shop.js'

const shop = new Shop(postgres)
const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 })
const values = (table) => [...table.toDataset().rows()].sort((a, b) => a[0] - b[0])
const orderRows = () => shop.query('select * from orders order by id')

async function open({ Kind = FileBriefcase, ...options } = {}) {
  await mkdir(join(shop.folder, 'data'), { recursive: true })
  const briefcase = await Kind.open(join(shop.folder, 'data', 'trip'))
  const timing = { pushDelayMs: 1, maxRetryDelayMs: 20 }
  const sync = await Sync.open({
    adapter: shop.adapter(),
    briefcase,
    tables: ['orders', 'lines'],
    ...timing,
    ...options,
  })
  onTestFinished(() => sync.close())
  return { sync, orders: sync.table('orders'), lines: sync.table('lines') }
}

it('opens with no network, saves edits by itself, and drains when the network is back', async () => {
  await (await open()).sync.close()
  shop.offline = true
  const { sync, orders } = await open()
  const states = new Set()
  sync.on('statusChanged', ({ state }) => states.add(state))
  const row = orders.addNewRow({ customer: 'Di' })
  expect(sync.status).toMatchObject({ saved: false, pending: 1 })
  await until(() =>
    expect(sync.status).toMatchObject({
      state: 'offline',
      saved: true,
      error: { code: 'unreachable' },
    }),
  )
  const saved = await FileBriefcase.open(join(shop.folder, 'data', 'trip'))
  expect((await saved.tableNamed('orders')).changedRows.length).toBe(1)
  expect(shop.requests).not.toContain('/updates')

  shop.loseNextReply()
  shop.offline = false
  await until(() =>
    expect(sync.status).toEqual({
      state: 'synced',
      saved: true,
      pending: 0,
      failed: 0,
      error: undefined,
    }),
  )
  expect([row.get('id'), values(orders)]).toEqual([4, await orderRows()])
  expect([...states]).toEqual(expect.arrayContaining(['offline', 'syncing', 'synced']))
})

it('keeps a refusal on its row, holds its dependants and sends the rest', async () => {
  shop.service.processor('orders').on('beforeProcessChange', ({ change }) => {
    if (change.get('customer') === 'Nobody') throw new Error('Who?')
  })
  const first = await open({ paused: true })
  first.lines.addNewRow({
    order_id: first.orders.addNewRow({ customer: 'Nobody' }).get('id'),
    position: 1,
  })
  await first.sync.syncNow()
  await first.sync.close()

  const { sync, orders } = await open()
  orders.rowAtIndex(1).set('qty', 2)
  await until(() => expect(sync.status).toMatchObject({ state: 'failed', pending: 2, failed: 1 }))
  expect(sync.failures.map(({ code, message }) => [code, message])).toEqual([['rule', 'Who?']])
  expect(await shop.query('select qty from orders order by id')).toEqual([[1], [2], [1]])
  sync.failures[0].row.set('customer', 'Di')
  await until(() => expect(sync.status.state).toBe('synced'))
  expect(
    await shop.query('select customer from lines join orders on id = order_id order by id'),
  ).toEqual([['Ada'], ['Di']])
})

it('sends a refused change again only when asked to', async () => {
  const { sync, orders } = await open({ paused: true })
  orders.removeRowAtIndex(0)
  await sync.syncNow()
  await shop.query('delete from lines')
  await sync.syncNow()
  expect(sync.failures.map(({ code }) => code)).toEqual(['constraint'])
  await sync.syncNow({ retryFailed: true })
  expect([sync.status.pending, (await orderRows()).length]).toEqual([0, 2])
})

it('splits a batch that is too large, and pins a refusal on the row that is', async () => {
  await shop.configure({ limits: { maxChanges: 3, maxBodyBytes: 5000 } })
  const { sync, orders, lines } = await open({ paused: true })
  orders.removeRowAtIndex(0)
  lines.removeRowAtIndex(0)
  for (let count = 0; count < 6; count++) {
    lines.addNewRow({ order_id: orders.addNewRow({ customer: 'Di' }).get('id'), position: 1 })
  }
  const huge = orders.addNewRow({ customer: 'x'.repeat(5000) })
  await sync.syncNow()
  expect([sync.status.pending, huge.error.code]).toEqual([1, 'invalid'])
  expect(await shop.query('select count(*)::int from lines join orders on id = order_id')).toEqual([
    [6],
  ])
})

it("blames no row for a proxy's refusal", async () => {
  const { sync, orders } = await open({ paused: true })
  const row = orders.addNewRow({ customer: 'Di' })
  shop.once('/updates', async () => new Response('Deploying', { status: 404 }))
  await expect(sync.syncNow()).rejects.toMatchObject({ code: 'http-error' })
  await sync.syncNow()
  expect([row.error, row.get('id')]).toEqual([undefined, 4])
})

it('asks for a sign-in, and goes on after it', async () => {
  let token = 'good'
  const authenticate = (request) =>
    request.headers.get('x-token') === 'good' ? { userId: 'ada' } : undefined
  await shop.configure({ access: { authenticate, grants: () => ({ tables: 'all' }) } })
  const { sync, orders } = await open({
    adapter: shop.adapter({ headers: async () => ({ 'x-token': token }) }),
  })
  token = 'expired'
  orders.addNewRow({ customer: 'Di' })
  await until(() => expect(sync.status.state).toBe('sign-in-needed'))
  token = 'good'
  await until(() => expect(sync.status.state).toBe('synced'))
  expect((await orderRows()).length).toBe(4)
})

it("hears of other clients' changes by hint, and of other programs' by polling", async () => {
  const hinted = await open({ pollIntervalMs: Infinity })
  await until(() => expect(shop.requests).toContain('/changes'))
  const theirs = await shop.adapter().getTable('orders')
  for (const qty of [7, 8]) {
    theirs.rowAtIndex(0).set('qty', qty)
    await shop.adapter().applyChanges(theirs)
    await until(() => expect(hinted.orders.rowAtIndex(0).get('qty')).toBe(qty))
  }
  await hinted.sync.close()
  const polling = await open({ pollIntervalMs: 20 })
  for (const qty of [3, 4]) {
    await shop.query(`update orders set qty = ${qty}`)
    await until(() => expect(polling.orders.rowAtIndex(0).get('qty')).toBe(qty))
  }
})

it('resolves conflicts by policy, and follows a changed query', async () => {
  await (await open()).sync.close()
  const tables = [{ name: 'orders', where: where('id', '<', 3) }, 'lines']
  const { sync, orders } = await open({ paused: true, resolveConflicts: 'mine', tables })
  orders.rowAtIndex(0).set('qty', 2)
  await shop.query('update orders set qty = 9')
  await sync.syncNow()
  expect(values(orders)).toEqual([
    [1, 'Ada', 'none', 2],
    [2, 'Bo', 'none', 9],
  ])
})

it('says so, and sends nothing, while it cannot save', async () => {
  const { sync, orders } = await open()
  await sync.syncNow()
  await sync.save()
  const [data, away] = ['data', 'away'].map((name) => join(shop.folder, name))
  await rename(data, away)
  await writeFile(data, '')
  orders.addNewRow({ customer: 'Di' })
  await expect(sync.syncNow()).rejects.toThrow()
  expect([sync.status.saved, sync.status.state, (await orderRows()).length]).toEqual([
    false,
    'failed',
    3,
  ])
  await rm(data)
  await rename(away, data)
  await until(() => expect(sync.status).toMatchObject({ state: 'synced', saved: true }))
  expect((await orderRows()).length).toBe(4)
})

describe.each([FileBriefcase, FolderBriefcase])('two writers of one briefcase (%#)', (Kind) => {
  it("keep each other's edits, with their own masters and their own row objects", async () => {
    const tabs = [await open({ Kind, paused: true }), await open({ Kind, paused: true })]
    const added = tabs.map(({ orders, lines }, at) => {
      orders.rowAtIndex(at).set('qty', 10 + at)
      const order = orders.addNewRow({ customer: `tab ${at}` })
      lines.addNewRow({ order_id: order.get('id'), position: 1, item: `tab ${at}` })
      return order
    })
    await Promise.all(tabs.map(({ sync }) => sync.save()))
    await tabs[0].sync.syncNow()
    added[1].set('qty', 5)
    tabs[1].lines.addNewRow({ order_id: added[1].get('id'), position: 2, item: 'tab 1' })
    await tabs[1].sync.syncNow()
    await tabs[0].sync.save()

    const joined =
      'select customer, item, qty from orders join lines on id = order_id where id > 3 order by 1'
    expect(await shop.query(joined)).toEqual([
      ['tab 0', 'tab 0', 1],
      ['tab 1', 'tab 1', 5],
      ['tab 1', 'tab 1', 5],
    ])
    expect(await shop.query('select qty from orders where id < 3 order by id')).toEqual([
      [10],
      [11],
    ])
    for (const { orders } of tabs) expect(values(orders)).toEqual(await orderRows())
    expect(added.map((row) => [row.state, row.get('customer')])).toEqual([
      ['unchanged', 'tab 0'],
      ['unchanged', 'tab 1'],
    ])
  })

  it('do not hide a conflict under an edit that the other has not seen', async () => {
    const [one, two] = [await open({ Kind, paused: true }), await open({ Kind, paused: true })]
    await shop.query('update orders set qty = 9 where id = 1')
    await shop.query('delete from orders where id = 2')
    await one.sync.syncNow()
    two.orders.rowAtIndex(0).set('qty', 2)
    two.orders.rowAtIndex(1).set('qty', 2)
    await two.sync.syncNow()
    expect(two.sync.failures.map(({ row, code }) => [row.get('id'), code]).sort()).toEqual([
      [1, 'conflict'],
      [2, 'conflict'],
    ])
  })
})

it('goes on saving through a run of edits that never pauses', async () => {
  const { sync, orders } = await open({ paused: true })
  const savedCount = async () => {
    const saved = await FileBriefcase.open(join(shop.folder, 'data', 'trip'))
    return (await saved.tableNamed('orders')).changedRows.length
  }
  let isEditing = true
  const editing = (async () => {
    for (; isEditing; await setImmediate()) orders.addNewRow({ customer: 'Di' })
  })()
  const seen = new Set<number>()
  await until(async () => expect(seen.add(await savedCount()).size).toBeGreaterThan(3))
  isEditing = false
  await editing
  await until(() => expect(sync.status.saved).toBe(true))
  expect(await savedCount()).toBe(orders.changedRows.length)
})
