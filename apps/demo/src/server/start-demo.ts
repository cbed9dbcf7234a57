import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { openDatabase } from '@valise/cli'
import { createApp } from './create-app.js'
import { salesService } from './sales-service.js'
import { seedDatabase } from './seed-database.js'

export interface DemoOptions {
  readonly port: number
  /** The output of `vite build`. */
  readonly pageFolder: string
  /** By default, an embedded database in memory. */
  readonly databaseUrl?: string
}

export interface Demo {
  readonly url: string
  /** Whether this start created the demo's tables. */
  readonly seeded: boolean
  close(): Promise<void>
}

/** Opens the database, seeds it if need be, and serves on 127.0.0.1. */
export async function startDemo({ port, pageFolder, databaseUrl }: DemoOptions): Promise<Demo> {
  const database = await openDatabase(databaseUrl)
  try {
    const { id, isNew } = await seedDatabase(database.db)
    const service = await salesService(database.db, id)
    const { fetch } = createApp(service, id, pageFolder)
    const answer = getRequestListener(fetch, { overrideGlobalObjects: false })
    const server = createServer((request, response) => void answer(request, response))
    await once(server.listen(port, '127.0.0.1'), 'listening')
    return {
      // Only a server on a pipe has a string for its address.
      url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      seeded: isNew,
      async close() {
        server.close()
        await service.close()
        server.closeAllConnections()
        await database.close()
      },
    }
  } catch (error) {
    await database.close()
    throw error
  }
}
