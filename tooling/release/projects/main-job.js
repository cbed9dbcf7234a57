import assert from 'node:assert/strict'
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { PGlite } from '@electric-sql/pglite'
import { serve } from '@hono/node-server'

const VALISE = 'node_modules/.bin/valise'
const SQL = `
  create table orders (id integer generated always as identity primary key, note text);
  create table lines (id serial primary key, order_id integer not null references orders)`

/** Fetches, edits and keeps a briefcase, and has `push` send it. Returns the orders. */
async function mainJob(load, url, file, push) {
  const { RemoteDataAdapter } = await load('@valise/client')
  const { FileBriefcase } = await load('@valise/briefcase/node')
  const adapter = new RemoteDataAdapter(url)
  const [orders, lines] = await adapter.getTables(['orders', 'lines'])
  lines.addNewRow({ order_id: orders.addNewRow({ note: 'Köln' }).get('id') })
  const briefcase = await FileBriefcase.open(file)
  briefcase.addTables([orders, lines])
  await briefcase.writeBriefcase()
  await push(adapter, await FileBriefcase.open(file))
  const saved = await (await FileBriefcase.open(file)).tableNamed('lines')
  for (const table of [saved, await adapter.getTable('lines')]) {
    assert.deepEqual(
      table.rows.map((row) => row.toObject()),
      [{ id: 1, order_id: 1 }],
    )
  }
  return orders
}

// As a library, loaded both ways, with a rule so that the script engine has to load too.
const loaders = { esm: (name) => import(name), cjs: createRequire(import.meta.url) }
for (const [kind, load] of Object.entries(loaders)) {
  const { connect, createHandler, DataService, introspect } = await load('@valise/server')
  const database = new PGlite()
  await database.exec(SQL)
  const db = connect(database)
  const shared = `function beforePost(row) { if (row.note === 'no') fail('Not that') }`
  const schema = await introspect(db)
  const tables = schema.tables.map((table) =>
    table.name === 'orders' ? { ...table, rules: { shared } } : table,
  )
  const service = new DataService({ db, schema: { ...schema, tables }, access: 'open' })
  const server = serve({ fetch: createHandler(service), hostname: '127.0.0.1', port: 0 })
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  const orders = await mainJob(load, url, `${kind}.daBriefcase`, async (adapter, briefcase) => {
    const saved = [await briefcase.tableNamed('orders'), await briefcase.tableNamed('lines')]
    assert.equal((await adapter.applyChanges(saved, { briefcase })).ok, true)
  })
  assert.throws(() => orders.addNewRow({ note: 'no' }), /Not that/)
  server.close()
  await service.close()
  await database.close()
}

// Through the command.
writeFileSync('init.sql', SQL)
const command = spawn(VALISE, ['serve', '--init', 'init.sql', '--port', '0'], {
  stdio: ['ignore', 'pipe', 'inherit'],
})
try {
  let url
  for await (const line of createInterface(command.stdout)) {
    url = /listening on (\S+)/.exec(line)?.[1]
    if (url) break
  }
  assert(url, 'valise serve did not start.')
  const push = (_, { fileName }) => promisify(execFile)(VALISE, ['push', url, fileName])
  await mainJob(loaders.esm, url, 'command.daBriefcase', push)
} finally {
  command.kill()
}
