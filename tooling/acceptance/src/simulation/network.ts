import type { Journal } from './journal.js'
import { MortalServer, type ServerOptions } from './mortal-server.js'
import type { Random } from './random.js'

const FATES = {
  delivered: 36,
  'request dropped': 5,
  'reply dropped': 10,
  'request delayed': 8,
  'reply delayed': 14,
  'request delayed past its retry': 6,
  'request duplicated': 6,
  'server killed': 4,
  'connection cut': 4,
}

/** Two servers, and the unreliable way to them. Delays are counted in the simulation's steps. */
export class Network {
  /** Where faults are noted. With none there are no faults. */
  #journal: Journal | undefined
  readonly #options: ServerOptions
  readonly #servers: MortalServer[]
  readonly #working = new Set<Promise<unknown>>()
  #held: { steps: number; release: () => void }[] = []

  constructor(options: ServerOptions) {
    this.#options = options
    this.#servers = [new MortalServer(options), new MortalServer(options)]
  }

  startFaults(journal: Journal): void {
    this.#journal = journal
  }

  /** Lets everything that was delayed arrive. */
  async stopFaults(): Promise<void> {
    this.#journal = undefined
    for (const server of this.#servers) server.blow = undefined
    for (const { release } of this.#held.splice(0)) release()
    await this.idle()
  }

  step(): void {
    for (const each of this.#held) if (--each.steps <= 0) each.release()
    this.#held = this.#held.filter(({ steps }) => steps > 0)
  }

  /** Resolves when the servers have finished the requests that they have now. */
  async idle(): Promise<void> {
    await new Promise(setImmediate)
    await Promise.allSettled(this.#working)
  }

  close(): void {
    for (const server of this.#servers) server.kill()
  }

  async fetch(name: string, random: Random, url: string, init: RequestInit): Promise<Response> {
    const { pathname } = new URL(url)
    // No hint ever comes: each would cost a refresh, and the users ask for enough of those.
    if (pathname === '/changes') return new Promise(() => {})
    const side = random.below(2)
    // A server does not learn that its client has given up.
    const send = (to = side): Promise<Response> =>
      this.#deliver(to, new Request(url, { ...init, signal: null }))
    const journal = this.#journal
    if (!journal || (pathname !== '/updates' && random.chance(70))) return send()

    const fate = random.weighted(FATES)
    const note = (): void => journal.note(fate, `${name} ${pathname}`)
    const ignore = (): void => {}
    if (fate === 'server killed' || fate === 'connection cut') {
      this.#server(side).blow = {
        kind: fate === 'server killed' ? 'kill' : 'cut',
        at: random.chance(50) ? 'commit' : random.below(25),
        isSent: random.chance(60),
        onStruck: note,
      }
      return send()
    }
    note()
    switch (fate) {
      case 'delivered':
        return send()
      case 'request delayed':
        return this.#delay(random.below(8)).then(() => send())
      case 'reply delayed':
        return send().finally(() => this.#delay(random.below(8)))
      case 'request duplicated':
        send(1 - side).catch(ignore)
        return send()
      case 'request delayed past its retry':
        this.#delay(random.below(40))
          .then(() => send())
          .catch(ignore)
        break
      case 'reply dropped':
        await send()
    }
    throw new TypeError('Failed to fetch')
  }

  #delay(steps: number): Promise<void> {
    if (!this.#journal) return Promise.resolve()
    return new Promise((release) => this.#held.push({ steps, release }))
  }

  #server(side: number): MortalServer {
    if (this.#servers[side]!.isDead) this.#servers[side] = new MortalServer(this.#options)
    return this.#servers[side]!
  }

  #deliver(side: number, request: Request): Promise<Response> {
    const reply = this.#server(side).handle(request)
    this.#working.add(reply)
    return reply.finally(() => this.#working.delete(reply))
  }
}
