import { RemoteDataAdapter } from '@valise/client'
import type { Rules, Schema } from '@valise/protocol'
import {
  createHandler,
  DataService,
  introspect,
  jsonLogger,
  type DataServiceOptions,
} from '@valise/server'
import type { Engine, TestDatabase } from '@valise/test-support/databases'
import { sql } from 'kysely'
import { afterAll, beforeAll, beforeEach, onTestFinished } from 'vitest'

const TABLES = `
  create domain amount as numeric(10, 2);
  create table customers (id serial primary key, name text not null, credit amount, seen timestamp);
  create table orders (
    id serial primary key, customer integer references customers,
    qty integer not null default 1, price numeric(10, 2), total numeric(10, 2), note text);
  create table audit (id bigserial primary key, what text, parent bigint references audit)`

const ROWS = `
  truncate customers, orders, audit restart identity;
  insert into customers (name, credit, seen)
    values ('Ada', 100, '2026-03-29 02:30:00.123456'), ('Bo', 20, null);
  insert into orders (customer, qty, price, total) values (1, 2, 5, 10), (2, 1, 7, 7)`

const COMMANDS = [
  {
    name: 'raise',
    sql: 'update orders set price = price + :step',
    parameters: [{ name: 'step', dataType: 'Decimal' }],
  },
  { name: 'cancel', isPublic: false, sql: 'update orders set qty = 0 where id = :OLD_id' },
] as const

/** Scripts by the name of their table or command, or under `schema`. */
type Scripts = Readonly<Record<string, Rules>>

/** A small database, as it was at first for each test, and a service over it with any rules. */
export class RuledService {
  service!: DataService
  logs: { level: string; message: string; [detail: string]: unknown }[] = []
  offline = false
  readonly adapter: RemoteDataAdapter = new RemoteDataAdapter('http://127.0.0.1', {
    fetch: async (url, init) => {
      if (this.offline) throw new TypeError('Failed to fetch')
      return createHandler(this.service)(new Request(url, init))
    },
  })
  #database!: TestDatabase
  #schema!: Schema

  constructor(engine: Engine) {
    beforeAll(async () => {
      this.#database = await engine.open(TABLES)
      this.#schema = await introspect(this.#database.db)
    })
    beforeEach(async () => {
      for (const statement of ROWS.split(';')) await this.query(statement)
      this.logs = []
      this.offline = false
    })
    afterAll(() => this.#database.close())
  }

  /** What the scripts have logged. */
  get said(): string[] {
    return this.logs.filter((entry) => 'script' in entry).map(({ message }) => message)
  }

  get errors(): string {
    return JSON.stringify(this.logs.filter(({ level }) => level === 'error'))
  }

  start(scripts: Scripts, options: Partial<DataServiceOptions> = {}): DataService {
    const tables = this.#schema.tables.map((table) => ({ ...table, rules: scripts[table.name] }))
    const commands = COMMANDS.map((command) => ({ ...command, rules: scripts[command.name] }))
    const service = new DataService({
      db: this.#database.db,
      schema: { ...this.#schema, tables, commands, rules: scripts.schema },
      access: 'open',
      logger: jsonLogger({ write: (line) => this.logs.push(JSON.parse(line)) }),
      ...options,
    })
    onTestFinished(() => service.close())
    return (this.service = service)
  }

  /** Plain SQL, with each row as an array. */
  async query(statement: string): Promise<unknown[][]> {
    const { rows } = await sql.raw<object>(statement).execute(this.#database.db)
    return rows.map((row) => Object.values(row))
  }
}
