import { randomBytes } from 'node:crypto'
import { connect } from '@valise/server'
import { sql } from 'kysely'
import pg from 'pg'
import { describe } from 'vitest'
import { giveBackPGlite, takePGlite } from './pglite-instances.js'

type Connection = ReturnType<typeof connect<Record<string, Record<string, unknown>>>>

export interface TestDatabase {
  readonly db: Connection
  /** On a real server, for more connections and other processes. */
  readonly url?: string
  /** Closes `db` and discards the database. */
  close(): Promise<void>
}

export interface Engine<Database extends TestDatabase = TestDatabase> {
  readonly name: 'pglite' | 'postgres'
  /** An empty database with the "C" collation, on which the statements of `setupSql` have run. */
  open(setupSql?: string): Promise<Database>
}

/** The run's real server. Roles belong to the whole server, so give them names of their own. */
export const postgres: Engine<TestDatabase & { readonly url: string }> = {
  name: 'postgres',
  async open(setupSql) {
    const server = process.env.VALISE_TEST_POSTGRES_URL
    if (!server) throw new Error('A test that needs a database must be named *.pg.test.ts.')
    const name = `valise_test_${randomBytes(8).toString('hex')}`
    await runOn(server, `create database ${name} template template0 encoding 'UTF8' locale 'C'`)
    const url = Object.assign(new URL(server), { pathname: name }).href
    const drop = () => runOn(server, `drop database ${name} with (force)`)
    // On a connection of its own: a dump changes settings such as search_path.
    const prepare = () => runOn(url, setupSql ?? '')
    return { ...(await opened(connect(url), prepare, drop)), url }
  },
}

/** Closing a database before opening the next lets a test file do with one instance. */
export const pglite: Engine = {
  name: 'pglite',
  async open(setupSql) {
    const instance = await takePGlite()
    const db = connect(instance)
    const prepare = () => sql.raw(setupSql ?? '').execute(db)
    return opened(db, prepare, () => giveBackPGlite(instance))
  },
}

/** Runs a suite on each engine, or on those that `VALISE_TEST_ENGINES` lists. */
export function describeDatabases(title: string, suite: (engine: Engine) => void): void {
  const wanted = process.env.VALISE_TEST_ENGINES?.split(',')
  for (const engine of [pglite, postgres]) {
    if (wanted?.includes(engine.name) === false) continue
    describe(`${title} (${engine.name})`, () => suite(engine))
  }
}

async function opened(
  db: Connection,
  prepare: () => Promise<unknown>,
  discard: () => Promise<void>,
): Promise<TestDatabase> {
  let closing: Promise<void> | undefined
  const close = () => (closing ??= db.destroy().then(discard))
  try {
    await prepare()
  } catch (error) {
    await close()
    throw error
  }
  return { db, close }
}

async function runOn(url: string, statements: string): Promise<void> {
  if (statements === '') return
  const client = new pg.Client(url)
  await client.connect()
  await client.query(statements).finally(() => client.end())
}
