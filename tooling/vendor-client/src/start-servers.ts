import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import type { AddressInfo } from 'node:net'
import { PGlite } from '@electric-sql/pglite'
import { serve, type ServerType } from '@hono/node-server'
import { dataAbstractRoutes, type DataAbstractOptions } from '@valise/da-interop'
import { connect, createHandler, DataService, introspect } from '@valise/server'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { sql } from 'kysely'

export interface Servers {
  /** A server for each streamer. */
  readonly urls: Record<'Bin2' | 'JSON', string>
  /** Asks the database directly, and gives each row as an array. */
  query(statement: string): Promise<unknown[][]>
  close(): Promise<void>
}

const lineRules = {
  shared: `
function onNewRow(row) { row.quantity = 1; }
function beforePost(row) { if (row.quantity < 1) fail('Order at least one.'); }`,
  server: `function beforePost(row) { if (row.quantity > 99) fail('Höchstens 99 Stück.'); }`,
}

const nameOfArtist = {
  name: 'name_of_artist',
  sql: 'select name from artist where artist_id = :id',
  parameters: [
    { name: 'id', dataType: 'Integer' },
    { name: 'name', dataType: 'WideString', direction: 'output' },
  ],
} as const

/** Chinook in an embedded database, behind a policy that lets one user in. */
export async function startServers(chinookPath: string): Promise<Servers> {
  const database = new PGlite()
  await database.exec(await readFile(chinookPath, 'utf8'))
  const db = connect(database)
  const found = await introspect(db)
  const tables = found.tables.map((table) =>
    table.name === 'invoice_line' ? { ...table, rules: lineRules } : table,
  )
  const servers: ServerType[] = []

  async function listen(streamer: DataAbstractOptions['streamer']): Promise<string> {
    const service = new DataService({
      db,
      schema: { ...found, tables, commands: [nameOfArtist] },
      access: {
        login: ({ userName, password }) =>
          userName === 'demo' && password === 'made-up'
            ? { userId: 'demo', roles: ['sales'] }
            : undefined,
        grants: () => ({ tables: 'all', commands: 'all' }),
      },
    })
    const page = (): Response =>
      new Response('<!doctype html>', { headers: { 'content-type': 'text/html' } })
    const routes = { ...dataAbstractRoutes(service, { streamer }), 'GET /': page }
    const server = serve({
      fetch: createHandler(service, { routes }),
      hostname: '127.0.0.1',
      port: 0,
    })
    servers.push(server)
    await once(server, 'listening')
    // It listens on a port, not on a pipe.
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  }

  return {
    urls: {
      Bin2: await listen(new Bin2DataStreamer()),
      JSON: await listen(new JsonDataStreamer()),
    },
    async query(statement) {
      const { rows } = await sql.raw<object>(statement).execute(db)
      return rows.map((row) => Object.values(row))
    },
    async close() {
      for (const server of servers) server.close()
      await db.destroy()
      await database.close()
    },
  }
}
