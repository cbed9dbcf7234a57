import { fork } from 'node:child_process'
import { once } from 'node:events'
import { RemoteDataAdapter } from '@valise/client'
import { Kysely, PostgresDialect, sql } from 'kysely'
import pg from 'pg'
import { toJson } from '../data/orders-json.js'
import type { Order } from '../data/orders.js'
import type { Result, Setting } from '../harness/bench-case.js'
import { columns, columnTypes, insertAll, type Changes, type Database } from './database.js'

export type Route = 'row-by-row' | 'unnest' | 'same-guarantees'

export interface Service {
  readonly url: string
  readonly adapter: RemoteDataAdapter
  /** For a service that keeps no receipts, to show what they cost. */
  readonly withoutReceipts: RemoteDataAdapter
  query<Row>(text: string): Promise<Row[]>
  /** Puts the database back as it was at the start. */
  reset(): Promise<void>
  /** A hash of the rows in the database. It leaves out their keys, which depend on who came first. */
  digest(): Promise<string>
  /** Sends changes to a hand-written endpoint, and resolves with its reply. */
  post(route: Route, changes: Changes): Promise<unknown>
  /** The bytes that have crossed the server's sockets, in both directions. */
  traffic(): Promise<number>
  peakMemory(): Promise<Result>
}

const CHUNK = 20_000
/** Node 20 can stall for good while it starts tsx's loader, which would hang the whole run. */
const START_MS = 60_000

/** Fills the database, and serves it from another process, which ends with this one. */
export async function startService(
  { databaseUrl }: Setting,
  orders: readonly Order[],
): Promise<Service> {
  const pool = new pg.Pool({ connectionString: databaseUrl, max: 1 })
  const db = new Kysely<Database>({ dialect: new PostgresDialect({ pool }) })
  const query = async <Row>(text: string): Promise<Row[]> =>
    (await sql.raw<Row>(text).execute(db)).rows
  await query(`
    drop schema if exists public, valise cascade;
    create schema public;
    create table orders (id serial primary key, ${columns.map((name) => `${name} ${columnTypes[name]}`)});
    create table parcels (id serial primary key, order_id int not null references orders, weight int check (weight > 0));
    create table receipts (id text primary key, hash text, reply text);
    create index on parcels (order_id)`)
  async function reset(): Promise<void> {
    await query('truncate orders, parcels restart identity')
    for (let at = 0; at < orders.length; at += CHUNK) {
      await insertAll(db, orders.slice(at, at + CHUNK))
    }
    await query('vacuum analyze orders')
  }
  await reset()

  const server = fork(new URL('server-process.ts', import.meta.url), [databaseUrl], {
    execArgv: ['--import=tsx'],
  })
  server.once('exit', () => process.exit(1))
  const stalled = setTimeout(() => {
    console.error(`The server did not start within ${START_MS} ms. Run this case again.`)
    server.kill('SIGKILL')
  }, START_MS)
  const url = `http://127.0.0.1:${(await once(server, 'message'))[0]}`
  clearTimeout(stalled)
  async function usage(): Promise<{ bytes: number; peakMegabytes: number }> {
    server.send('usage')
    return (await once(server, 'message'))[0]
  }

  return {
    url,
    adapter: new RemoteDataAdapter(`${url}/valise`),
    withoutReceipts: new RemoteDataAdapter(`${url}/no-receipts`),
    query,
    reset,
    async digest() {
      const [row] = await query<{ digest: string }>(
        `select count(*) || ' rows, ' || sum(hashtext(row(${columns})::text)) as digest from orders`,
      )
      return row!.digest
    },
    async post(route, changes) {
      const { inserts, updates, deletes } = changes
      const gone = route === 'same-guarantees' ? toJson(deletes) : deletes.map(({ id }) => ({ id }))
      const body = JSON.stringify({ inserts: toJson(inserts), updates, deletes: gone })
      const response = await fetch(`${url}/${route}`, { method: 'POST', body })
      if (!response.ok) throw new Error(`${route} answered ${response.status}.`)
      return response.json()
    },
    traffic: async () => (await usage()).bytes,
    async peakMemory() {
      const figures = { Valise: (await usage()).peakMegabytes }
      return { title: 'Peak memory of the server', unit: 'MB', figures }
    },
  }
}
