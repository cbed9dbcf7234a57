import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { RemoteDataAdapter } from '@valise/client'
import { postgres } from '@valise/test-support/databases'
import { sourceArguments } from '@valise/test-support/source-process'
import { sql } from 'kysely'
import { afterAll, beforeAll, expect, test } from 'vitest'
import type { Tables } from '../tables.js'

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url))
let database: Awaited<ReturnType<typeof postgres.open>>
let demo: Awaited<ReturnType<typeof start>>

async function start(PORT = '0') {
  const env = { ...process.env, PORT, DATABASE_URL: database.url }
  const child = spawn(process.execPath, [...sourceArguments, path('main.ts')], { env })
  const exit = once(child, 'close').then(([code]) => code)
  let output = ''
  await new Promise((resolve) => {
    const hear = (chunk: Buffer) => /listening on .*\n/.test((output += chunk)) && resolve(output)
    child.stdout.on('data', hear)
    child.stderr.on('data', hear)
    void exit.then(resolve)
  })
  const url = /listening on (\S+)/.exec(output)?.[1] ?? ''
  return { output, url, exit, stop: (signal: NodeJS.Signals) => (child.kill(signal), exit) }
}

const as = (account: string) =>
  new RemoteDataAdapter<Tables>(demo.url, { headers: { authorization: `Bearer ${account}` } })
const query = async (text: string) => (await sql.raw(text).execute(database.db)).rows

beforeAll(async () => {
  database = await postgres.open(`create table orders (id int); insert into orders values (7)`)
  demo = await start()
})
afterAll(async () => {
  await demo.stop('SIGTERM')
  await database.close()
})

test('seeds a schema of its own and tells of the walk through the job', async () => {
  expect(demo.output).toMatch(
    /seeded.*Fetch.*Edit offline.*Briefcase.*Apply.*now 1241.*listening on/s,
  )
  expect(
    await query('select count(*)::int from valise_demo.order_lines where order_id = 1241'),
  ).toEqual([{ count: 2 }])
  expect(await query('select * from public.orders')).toEqual([{ id: 7 }])
})

test('serves Valise’s routes at the root, with a demo account for a caller who names none', async () => {
  const health = await fetch(`${demo.url}/health`)
  expect(await health.json()).toEqual({ status: 'ok' })
  expect(health.headers.get('content-security-policy')).toContain(
    "script-src 'self' 'wasm-unsafe-eval';",
  )
  expect((await new RemoteDataAdapter(demo.url).getTable('customers')).rowCount).toBe(12)
  expect(await (await fetch(`${demo.url}/schema`)).text()).not.toContain('credit')
  await expect(as('nobody').getSchema()).rejects.toMatchObject({ code: 'unauthenticated' })
})

test('the committed row types are what codegen writes', async () => {
  const codegen = [path('../../../../packages/cli/src/main.ts'), 'codegen', '--url', demo.url]
  const { stdout } = await promisify(execFile)(process.execPath, [...sourceArguments, ...codegen])
  expect(await readFile(path('../tables.ts'), 'utf8')).toBe(stdout)
})

test('takes a new customer with an order, and refuses orders for another territory’s', async () => {
  const [customers, orders] = await as('south').getTables(['customers', 'orders'])
  const order = orders.addNewRow({ customer_id: customers.addNewRow({ name: 'New' }).get('id') })
  const trespassing = [orders.addNewRow({ customer_id: 1 }), orders.rowAtIndex(0)]
  trespassing[1]!.set('customer_id', 1)
  await as('south').applyChanges([customers, orders], { onError: 'continue' })
  expect(order.state).toBe('unchanged')
  expect(trespassing.map((row) => row.error?.code)).toEqual(['forbidden', 'forbidden'])
})

test('counts a paid order against the credit limit when it is opened again', async () => {
  const [orders, lines] = await as('north').getTables(['orders', 'order_lines'])
  const order = orders.addNewRow({ customer_id: 1, status: 'Paid' })
  lines.addNewRow({
    order_id: order.get('id'),
    product_id: 1,
    quantity: 999,
    unit_price: 99,
    discount: 0,
  })
  expect((await as('north').applyChanges([orders, lines])).ok).toBe(true)
  order.set('status', 'Open')
  const { failures } = await as('north').applyChanges(orders)
  expect(failures).toMatchObject([
    { code: 'rule', message: 'This puts Lantern & Loaf over its credit limit.' },
  ])
})

test('tops up only the caller’s territory to 100,000 lines, and only once', async () => {
  await as('south').executeCommand('add_history', { territory: 'north' })
  expect((await as('south').executeCommand('add_history')).rowsAffected).toBe(0)
  const counts = await query(
    'select count(*)::int from valise_demo.order_lines group by territory order by territory',
  )
  expect(counts).toEqual([{ count: 524 }, { count: 100_000 }])
  await query('delete from valise_demo.order_lines where id > 2000')
})

test('says when its port is taken', async () => {
  const second = await start(new URL(demo.url).port)
  expect(second.output).toContain('is in use. Set PORT')
  expect(await second.exit).toBe(1)
})

test('stops on either signal, and keeps the data at the next start', async () => {
  await query(`update valise_demo.customers set name = 'Renamed' where id = 1`)
  expect(await demo.stop('SIGINT')).toBe(0)
  demo = await start()
  expect(demo.output).toContain('kept the sales data')
  expect((await as('north').getTable('customers')).rowAtIndex(0).get('name')).toBe('Renamed')
  const listening = await fetch(`${demo.url}/changes`)
  expect(listening.ok).toBe(true)
  expect(await demo.stop('SIGTERM')).toBe(0)
})
