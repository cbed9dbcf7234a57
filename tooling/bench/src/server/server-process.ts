// Valise's handler and the hand-written endpoints behind one HTTP server, with pools of one size.
import type { Socket } from 'node:net'
import { serve } from '@hono/node-server'
import { connect, createHandler, DataService, introspect } from '@valise/server'
import { Kysely, PostgresDialect } from 'kysely'
import pg from 'pg'
import type { Database } from './database.js'
import { handWritten } from './hand-written.js'

const connectionString = process.argv[2]!
const db = connect(connectionString)
const options = { db, schema: await introspect(db), access: 'open' } as const
const pool = new pg.Pool({ connectionString })
const app = handWritten(new Kysely<Database>({ dialect: new PostgresDialect({ pool }) }), pool)
for (const [basePath, receipts] of [
  ['/valise', {}],
  ['/no-receipts', false],
] as const) {
  const handler = createHandler(new DataService({ ...options, receipts }), { basePath })
  app.mount(basePath, handler, { replaceRequest: false })
}

const sockets: Socket[] = []
// A client that is busy for seconds would not notice that an idle connection was closed.
const serverOptions = { keepAliveTimeout: 600_000 }
serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, serverOptions }, ({ port }) =>
  process.send!(port),
).on('connection', (socket: Socket) => sockets.push(socket))

process.on('disconnect', () => process.exit())
process.on('message', () => {
  const bytes = sockets.reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0)
  process.send!({ bytes, peakMegabytes: process.resourceUsage().maxRSS / 1000 })
})
