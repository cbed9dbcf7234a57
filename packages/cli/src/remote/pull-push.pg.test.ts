import { existsSync, readFileSync } from 'node:fs'
import { FileBriefcase } from '@valise/briefcase/node'
import type { DataTable } from '@valise/datatable'
import { createHandler, DataService, introspect, type AccessPolicy } from '@valise/server'
import { postgres } from '@valise/test-support/databases'
import { freePort } from '@valise/test-support/postgres-server'
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { scratch, valise } from '../../test/run-valise.js'
import { resolveHost } from '../serve/host.js'
import { Listener } from '../serve/listener.js'

async function shop(options: { access?: AccessPolicy } = {}) {
  const { db, close } = await postgres.open(`
    create table item (id serial primary key, name text not null, stock int check (stock >= 0));
    create table tag (name text primary key);
    insert into item (name, stock) values ('Bolt', 1), ('Nut', 2)`)
  const { access = 'open' } = options
  const schema = await introspect(db)
  const logger = { info() {}, warn() {}, error() {} }
  const service = new DataService({ db, schema, access, logger })
  const handler = createHandler(service)
  const listener = await Listener.open(await resolveHost('127.0.0.1'), 0)
  const network = { losesReplies: false }
  listener.answerWith(async (request) => {
    const response = await handler(request)
    return network.losesReplies ? new Response('Bad gateway', { status: 502 }) : response
  })
  onTestFinished(() => listener.close(service).then(close))

  const file = scratch()
  const path = file('trip.daBriefcase')
  const query = async (text: string) => (await sql.raw<object>(text).execute(db)).rows
  return {
    url: listener.url,
    file,
    path,
    network,
    query,
    items: async () => (await query('select name, stock from item order by id')).map(Object.values),
    pull: (...args: string[]) => valise('pull', listener.url, path, ...args),
    push: (...args: string[]) => valise('push', listener.url, path, ...args),
    async edit(work: (items: DataTable) => unknown) {
      const briefcase = await FileBriefcase.open(path)
      const items = await briefcase.tableNamed('item')
      work(items)
      briefcase.addTable(items)
      await briefcase.writeBriefcase()
    },
  }
}

test('pull fills a briefcase, refreshes it under pending edits, and push applies them', async () => {
  const { url, file, path, pull, push, edit, query, items } = await shop()
  expect(await pull('item')).toMatchObject({ code: 0, out: 'item: 2 rows\n' })
  await edit((table) => {
    table.rowAtIndex(0).set('stock', 5)
    table.addNewRow({ name: 'Washer' })
  })
  await query(`update item set name = 'Hex bolt' where id = 1; delete from item where id = 2`)
  expect((await pull()).out).toBe('item: 2 rows, 2 pending changes kept\n')
  expect((await pull('tag', 'item')).out).toBe(
    'tag: 0 rows\nitem: 2 rows, 2 pending changes kept\n',
  )

  expect(await push()).toMatchObject({ code: 0, out: 'Applied 2 changes.\n' })
  expect(await items()).toEqual([
    ['Hex bolt', 5],
    ['Washer', null],
  ])
  expect(JSON.parse((await valise('inspect', path, '--json')).out).tables[0].rows).toEqual([
    { id: 1, name: 'Hex bolt', stock: 5 },
    { id: 3, name: 'Washer', stock: null },
  ])
  expect((await push()).out).toBe('There are no pending changes.\n')

  expect((await valise('pull', url, file('all.briefcase'))).out).toBe('item: 2 rows\ntag: 0 rows\n')
  expect(existsSync(file('all.briefcase/Properties.plist'))).toBe(true)
})

test.each([
  ['mine', 5, 'Applied 2 changes.'],
  ['theirs', 9, 'Applied 1 change, dropped 1.'],
])('a conflict stops a push until it is settled as %s', async (side, stock, summary) => {
  const { pull, push, edit, query, items } = await shop()
  await pull()
  await edit((table) => table.rows.forEach((row) => row.set('stock', 5)))
  await query('update item set stock = 9 where id = 1')

  const refused = await push()
  expect(refused.code).toBe(3)
  expect(refused.err).toMatch(/item: update id=1: stock 1 -> 5\n {2}conflict: .*\n.*stock=9/)
  expect(refused.err).toContain('--resolve mine')
  expect(await items()).toEqual([
    ['Bolt', 9],
    ['Nut', 2],
  ])

  const settled = await push('--resolve', side)
  expect(settled).toMatchObject({ code: 0, out: expect.stringContaining(summary) })
  expect(await items()).toEqual([
    ['Bolt', stock],
    ['Nut', 5],
  ])

  await edit((table) => table.rowAtIndex(1).set('stock', 6))
  await query('update item set stock = 7 where id = 2')
  expect((await push('--resolve', side)).code).toBe(0)
  expect((await items())[1]).toEqual(['Nut', side === 'mine' ? 6 : 7])
  expect((await push()).out).toBe('There are no pending changes.\n')
})

test('a refused change can be passed by, and is dropped only once it has been seen', async () => {
  const { pull, push, edit, items } = await shop()
  await pull()
  await edit((table) => table.rows.forEach((row, at) => row.set('stock', at === 0 ? -1 : 8)))
  expect(await push('--continue', '--discard-failed')).toMatchObject({
    code: 3,
    out: 'Applied 1 change.\n',
  })
  expect((await push('--discard-failed')).out).toMatch(
    /^Dropped in item: update id=1: stock 1 -> -1/,
  )
  expect(await items()).toEqual([
    ['Bolt', 1],
    ['Nut', 8],
  ])
  expect((await push()).out).toBe('There are no pending changes.\n')
})

test('a push whose answer is lost applies once, and its record survives a conversion', async () => {
  const { url, file, path, network, pull, push, edit, items } = await shop()
  await pull()
  await edit((table) => table.addNewRow({ name: 'Washer' }))
  network.losesReplies = true
  expect((await push()).code).toBe(4)
  network.losesReplies = false
  expect((await valise('inspect', path)).out).toContain('insert id=-1 [sent]: name=Washer')
  expect((await pull()).err).toContain('Run valise push')

  const toPacket = await valise('convert', path, file('trip.json'))
  expect(toPacket).toMatchObject({ code: 1, err: expect.stringContaining('applied twice') })
  expect(existsSync(file('trip.json'))).toBe(false)
  expect((await valise('convert', path, file('trip.json'), '--force')).err).toContain('unanswered')

  await valise('convert', path, file('copy.briefcase'))
  expect((await valise('push', url, file('copy.briefcase'))).code).toBe(0)
  expect((await push()).code).toBe(0)
  expect(await items()).toHaveLength(3)
})

test('a change whose receipt has expired is sent again only on request', async () => {
  const { network, pull, push, edit, query, items } = await shop()
  await pull()
  await edit((table) => table.addNewRow({ name: 'Washer' }))
  network.losesReplies = true
  await push()
  network.losesReplies = false
  await query(
    'update valise.receipts set reply = null, expired = true; delete from item where id = 3',
  )
  expect(await push('--resolve', 'mine')).toMatchObject({
    code: 3,
    err: expect.stringContaining('--resend-unconfirmed'),
  })
  expect(await items()).toHaveLength(2)
  expect((await push('--resend-unconfirmed')).code).toBe(0)
  expect(await items()).toHaveLength(3)
})

test('signs in with a token or a header, and has an exit code for each way to fail', async () => {
  const { url, file, path, pull, edit } = await shop({
    access: {
      authenticate: ({ headers }) =>
        headers.get('authorization') === 'Bearer abc' ? { userId: 'ann' } : undefined,
      grants: () => ({ tables: { item: 'all' } }),
    },
  })
  expect(await pull()).toMatchObject({ code: 5, err: expect.stringContaining('--token') })
  expect((await pull('--token', 'abc', 'item', 'tag')).code).toBe(1)
  expect((await pull('-H', 'no colon')).code).toBe(2)
  expect(existsSync(path)).toBe(false)
  expect((await pull('-H', 'Authorization: Bearer abc')).out).toBe('item: 2 rows\n')
  expect((await valise('codegen', '--url', url, '--token', 'abc')).out).toMatch(
    /interface Tables {\n {2}item: [^\n]*\n}/,
  )

  await edit((table) => table.removeRowAtIndex(0))
  const before = readFileSync(path)
  const nowhere = `http://127.0.0.1:${await freePort()}`
  expect((await valise('pull', nowhere, path)).code).toBe(4)
  expect(readFileSync(path)).toEqual(before)
  expect((await valise('push', nowhere, path)).code).toBe(4)
  expect((await valise('push', url, file('typo.daBriefcase'))).err).toContain('no such file')
  expect((await valise('pull', url, file())).err).toContain('is not a briefcase')
  expect((await valise('push', path, url)).code).toBe(2)
  expect((await valise('push', url, path, '--token', 'abc')).out).toBe('Applied 1 change.\n')
})
