import { mkdtemp, rm } from 'node:fs/promises'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { serve } from '@hono/node-server'
import { RemoteDataAdapter, type AdapterOptions } from '@valise/client'
import {
  createHandler,
  DataService,
  introspect,
  jsonLogger,
  type DataServiceOptions,
  type Schema,
} from '@valise/server'
import type { Engine, TestDatabase } from '@valise/test-support/databases'
import { sql } from 'kysely'
import { afterAll, afterEach, beforeAll, beforeEach, onTestFinished } from 'vitest'

const TABLES = `
  create table orders (
    id integer generated always as identity primary key,
    customer text not null,
    note text default 'none',
    qty integer not null default 1 check (qty >= 0));
  create table lines (
    order_id integer references orders,
    position integer,
    item text,
    primary key (order_id, position));
  create table remarks (
    id bigint generated always as identity primary key,
    order_id integer not null,
    position integer not null,
    foreign key (order_id, position) references lines);
  create table exact (
    at timestamp primary key, day date, zoned timestamptz, big bigint, amount numeric, ratio real, doc jsonb, data bytea)`

const ROWS = `
  truncate orders, lines, remarks, exact restart identity;
  insert into orders (customer) values ('Ada'), ('Bo'), ('Cy');
  insert into lines values (1, 1, 'bolt')`

type Intercept = (send: () => Promise<Response>, init: RequestInit) => Promise<Response>

/** A small database behind a real HTTP server, as it was at first for each test. */
export class Shop {
  url = ''
  folder = ''
  service!: DataService
  database!: TestDatabase
  /** Every path that was requested through `adapter`. */
  requests: string[] = []
  /** Makes `adapter` behave as with no network. */
  offline = false
  #schema!: Schema
  #handler!: (request: Request) => Promise<Response>
  #intercepts: [path: string, intercept: Intercept][] = []

  constructor(engine: Engine) {
    let server: Server
    beforeAll(async () => {
      this.database = await engine.open(TABLES)
      this.#schema = await introspect(this.database.db)
      const { port } = await new Promise<AddressInfo>((resolve) => {
        const fetch = (request: Request): Promise<Response> => this.#handler(request)
        server = serve({ fetch, hostname: '127.0.0.1', port: 0 }, resolve) as Server
      })
      this.url = `http://127.0.0.1:${port}`
    })
    beforeEach(async () => {
      for (const statement of ROWS.split(';')) await this.query(statement)
      this.folder = await mkdtemp(join(tmpdir(), 'valise-shop-'))
      this.requests = []
      this.offline = false
      this.#intercepts = []
      await this.configure({})
      // Registered first, so it runs after whatever the test registers.
      onTestFinished(() => rm(this.folder, { recursive: true }))
    })
    afterEach(() => this.service.close())
    afterAll(async () => {
      server.closeAllConnections()
      server.close()
      await this.database.close()
    })
  }

  /** Puts a new service behind the same URL. */
  async configure(options: Partial<DataServiceOptions>): Promise<void> {
    await this.service?.close()
    const logger = jsonLogger({ write: () => {} })
    const { db } = this.database
    this.service = new DataService({ db, schema: this.#schema, access: 'open', logger, ...options })
    this.#handler = createHandler(this.service)
  }

  adapter(options: AdapterOptions = {}): RemoteDataAdapter {
    return new RemoteDataAdapter(this.url, {
      fetch: async (url, init = {}) => {
        const { pathname } = new URL(String(url))
        this.requests.push(pathname)
        if (this.offline) throw new TypeError('Failed to fetch')
        const at = this.#intercepts.findIndex(([path]) => path === pathname)
        const send = (): Promise<Response> => fetch(url, init)
        return at < 0 ? send() : this.#intercepts.splice(at, 1)[0]![1](send, init)
      },
      ...options,
    })
  }

  /** Stands between `adapter` and the server for the next request to a path. */
  once(path: string, intercept: Intercept): void {
    this.#intercepts.push([path, intercept])
  }

  /** Runs the work after the server has dealt with the next batch, before the client hears. */
  whileInFlight(work: () => unknown): void {
    this.once('/updates', async (send) => {
      const response = await send()
      await work()
      return response
    })
  }

  loseNextReply(): void {
    this.whileInFlight(() => Promise.reject(new TypeError('Failed to fetch')))
  }

  /** Plain SQL, with each row as an array. */
  async query(statement: string): Promise<unknown[][]> {
    const { rows } = await sql.raw<object>(statement).execute(this.database.db)
    return rows.map((row) => Object.values(row))
  }
}
