import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import type { Handler } from '@valise/server'
import { codeOf } from '../files/file-errors.js'
import type { Host } from './host.js'

/** How long slow clients get to take their replies, once the service has finished. */
const GRACE_MS = 10_000
const SWEEP_MS = 20

const FAULTS = new Map([
  [
    'EADDRINUSE',
    'the port is in use. Stop what has it, or pass another --port; 0 takes a free one',
  ],
  ['EACCES', 'this user may not use the port. Pass a --port above 1023'],
  ['EADDRNOTAVAIL', 'this machine has no such address. Check --host'],
])

/** An HTTP server that holds requests until it is given its handler. */
export class Listener {
  readonly #host: Host
  readonly #server: Server
  #ready?: (handler: Handler) => void

  private constructor(host: Host) {
    const handler = new Promise<Handler>((resolve) => (this.#ready = resolve))
    const answer = getRequestListener(async (request) => (await handler)(request), {
      overrideGlobalObjects: false,
    })
    this.#host = host
    this.#server = createServer((request, response) => void answer(request, response))
  }

  /** Rejects with `cannot-listen`. */
  static async open(host: Host, port: number): Promise<Listener> {
    const listener = new Listener(host)
    try {
      await once(listener.#server.listen(port, host.address), 'listening')
      return listener
    } catch (cause) {
      const fault = FAULTS.get(codeOf(cause)) ?? messageOf(cause)
      const message = `Cannot listen on ${host.name}:${port}: ${fault}.`
      throw new ValiseError('cannot-listen', message, { cause })
    }
  }

  get url(): string {
    // Only a server on a pipe has a string for its address.
    const { port } = this.#server.address() as AddressInfo
    return `http://${this.#host.name}:${port}`
  }

  answerWith(handler: Handler): void {
    this.#ready?.(handler)
    this.#ready = undefined
  }

  /** Takes no more connections, waits for the service's calls, and then for their replies. */
  async close(service: { close(): Promise<void> } | undefined): Promise<void> {
    const server = this.#server
    const closed = new Promise((resolve) => server.close(resolve))
    await service?.close()
    const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS)
    const limit = setTimeout(() => server.closeAllConnections(), this.#ready ? 0 : GRACE_MS)
    await closed
    clearInterval(sweep)
    clearTimeout(limit)
  }
}
