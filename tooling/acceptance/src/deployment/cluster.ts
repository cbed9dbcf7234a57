import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { pipeline } from 'node:stream'
import { fileURLToPath } from 'node:url'
import { sourceArguments } from '@valise/test-support/source-process'

const SCRIPT = fileURLToPath(new URL('server-process.ts', import.meta.url))

export interface ServerProcess {
  readonly url: string
  kill(): Promise<void>
}

/** Two server processes behind a round-robin proxy, which knows nothing of their health. */
export class Cluster {
  readonly servers: readonly ServerProcess[]
  /** The server that took each batch. */
  readonly updates: ServerProcess[] = []
  /** Runs when a server has answered a batch. If it is set, the answer is not passed on. */
  onAnswer: ((server: ServerProcess) => Promise<void>) | undefined
  readonly #proxy = createServer((incoming, outgoing) => this.#forward(incoming, outgoing))
  #turn = 0

  private constructor(servers: readonly ServerProcess[]) {
    this.servers = servers
  }

  static async start(databaseUrl: string): Promise<Cluster> {
    const cluster = new Cluster(await Promise.all([0, 1].map(() => startServer(databaseUrl))))
    await once(cluster.#proxy.listen(0, '127.0.0.1'), 'listening')
    return cluster
  }

  get url(): string {
    // A server that listens on a port has an object for its address.
    return `http://127.0.0.1:${(this.#proxy.address() as AddressInfo).port}`
  }

  async stop(): Promise<void> {
    this.#proxy.close().closeAllConnections()
    await Promise.all(this.servers.map((server) => server.kill()))
  }

  #forward(incoming: IncomingMessage, outgoing: ServerResponse): void {
    const { method, headers, url = '' } = incoming
    const server = this.servers[this.#turn++ % this.servers.length]!
    const isBatch = url.startsWith('/updates')
    const badGateway = (): void => {
      if (outgoing.headersSent) outgoing.destroy()
      else outgoing.writeHead(502).end('Bad gateway')
    }
    if (isBatch) this.updates.push(server)
    const upstream = request(server.url + url, { method, headers }, (reply) => {
      if (isBatch && this.onAnswer) {
        reply.destroy()
        void this.onAnswer(server).then(badGateway)
      } else pipeline(reply, outgoing.writeHead(reply.statusCode!, reply.headers), () => {})
    })
    incoming.pipe(upstream.on('error', badGateway))
  }
}

async function startServer(databaseUrl: string): Promise<ServerProcess> {
  const child: ChildProcess = spawn(process.execPath, [...sourceArguments, SCRIPT, databaseUrl], {
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  const exited = once(child, 'exit')
  const failed = exited.then(() => Promise.reject(new Error('The server did not start.')))
  const [port] = await Promise.race([once(child.stdout!, 'data'), failed])
  return {
    url: `http://127.0.0.1:${Number(String(port))}`,
    async kill() {
      child.kill('SIGKILL')
      await exited
    },
  }
}
