import { serveStatic } from '@hono/node-server/serve-static'
import { createHandler } from '@valise/server'
import { Hono } from 'hono'
import { secureHeaders } from 'hono/secure-headers'
import type { SalesService } from './sales-service.js'
import { logSql } from './sql-log.js'

const allowedHosts = ['localhost', '127.0.0.1']

const contentSecurityPolicy = {
  defaultSrc: ["'self'"],
  // WebAssembly is for XSLT. Business rules need no `eval`.
  scriptSrc: ["'self'", "'wasm-unsafe-eval'"],
  baseUri: ["'none'"],
  objectSrc: ["'none'"],
  frameAncestors: ["'none'"],
}

/** The built page, two routes of the demo's own, and Valise's routes for everything else. */
export function createApp(service: SalesService, databaseId: string, pageFolder: string): Hono {
  const sqlOf = logSql(service)
  const valise = createHandler(service, { allowedHosts, allowedOrigins: [] })
  return new Hono()
    .use(secureHeaders({ contentSecurityPolicy, strictTransportSecurity: false }))
    .get('/demo/database', (context) => context.json({ id: databaseId }))
    .get('/demo/sql/:batch', (context) => context.json(sqlOf(context.req.param('batch'))))
    .get('/', (context, next) => (context.header('cache-control', 'no-cache'), next()))
    .get('*', serveStatic({ root: pageFolder }))
    .all('*', (context) => valise(context.req.raw))
}
