import { Socket } from 'node:net'
import { connect, createHandler, DataService } from '@valise/server'
import type { ConnectOptions, DataServiceOptions } from '@valise/server'

export interface ServerOptions extends Pick<DataServiceOptions, 'schema' | 'receipts'> {
  readonly url: string
}

/** A blow that falls just before or after a message to the database. */
export interface Blow {
  readonly kind: 'kill' | 'cut'
  /** The number of messages to let pass first, or `commit` to wait for one. */
  readonly at: number | 'commit'
  readonly isSent: boolean
  readonly onStruck: () => void
}

/**
 * A service with a pool of its own, in this process. Killing it breaks all its connections at
 * once, and nothing that it was doing reaches the database or a client afterwards.
 */
export class MortalServer {
  isDead = false
  blow: Blow | undefined
  readonly #sockets = new Set<Socket>()
  readonly #db: ReturnType<typeof connect>
  readonly #handler: (request: Request) => Promise<Response>

  constructor({ url, ...options }: ServerOptions) {
    const pool = { connectionString: url, max: 3, stream: () => this.#socket() }
    this.#db = connect(pool as ConnectOptions)
    const logger = { info() {}, warn() {}, error() {} }
    const service = new DataService({ ...options, db: this.#db, access: 'open', logger })
    this.#handler = createHandler(service)
  }

  async handle(request: Request): Promise<Response> {
    const response = await this.#handler(request)
    const body = await response.arrayBuffer()
    if (this.isDead) throw new TypeError('The server died')
    return new Response(body, response)
  }

  kill(): void {
    this.isDead = true
    for (const socket of this.#sockets) socket.destroy()
    this.#db.destroy().catch(() => {})
  }

  #socket(): Socket {
    const socket = new Socket()
    const write = socket.write.bind(socket)
    const endangered = (message: Buffer): boolean => {
      const blow = this.#blowFor(message)
      if (!this.isDead && (!blow || blow.isSent)) write(message)
      // pg corks the socket around a statement's messages, and those would never leave.
      if (blow?.isSent) socket.uncork()
      if (this.isDead || blow) socket.destroy()
      if (blow?.kind === 'kill') this.kill()
      blow?.onStruck()
      return true
    }
    // Connecting puts the socket's own `write` back.
    socket.once('connect', () => (socket.write = endangered))
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)))
    return socket
  }

  #blowFor(message: Buffer): Blow | undefined {
    const { blow } = this
    if (!blow) return undefined
    const isDue = blow.at === 'commit' ? message.includes('commit\0') : blow.at === 0
    if (isDue) this.blow = undefined
    else if (blow.at !== 'commit') this.blow = { ...blow, at: blow.at - 1 }
    return isDue ? blow : undefined
  }
}
