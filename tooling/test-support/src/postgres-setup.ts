import { startPostgres } from './postgres-server.js'

/**
 * Vitest's global set-up: one PostgreSQL server for the whole run. With `DATABASE_URL`, tests make
 * and drop databases of their own on that server, and leave the one that it names alone.
 */
export default async function setup(): Promise<(() => Promise<void>) | undefined> {
  const server = process.env.DATABASE_URL ? undefined : await startPostgres()
  process.env.VALISE_TEST_POSTGRES_URL = server?.url ?? process.env.DATABASE_URL
  return server?.stop
}
