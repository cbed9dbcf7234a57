import { ValiseError } from '@valise/protocol'
import { invalidOption, toBase64 } from '@valise/protocol/internal'
import { NO_CLIENT } from '../messages/message-format.js'
import type { Caller, LoginCredentials, ServedService } from './served-service.js'
import { MemorySessionStore, type SessionStore } from './session-store.js'

export interface SessionOptions {
  /** How long a session lasts with no calls. 20 minutes by default. */
  readonly sessionTimeoutMs?: number
  /** How long a session lasts however busy it is. 12 hours by default. */
  readonly sessionLifetimeMs?: number
  /** By default the service's own, in its database, or else this handler's memory. */
  readonly sessions?: SessionStore
}

/** Ties the ids that clients make up to the sessions that the access policy gives. */
export class Sessions<S extends Caller> {
  readonly #service: ServedService<S>
  readonly #store: SessionStore
  readonly #timeoutMs: number
  readonly #lifetimeMs: number

  constructor(service: ServedService<S>, options: SessionOptions) {
    this.#service = service
    this.#store = options.sessions ?? service.sessions ?? new MemorySessionStore()
    this.#timeoutMs = duration('sessionTimeoutMs', options.sessionTimeoutMs ?? 20 * 60_000)
    this.#lifetimeMs = duration('sessionLifetimeMs', options.sessionLifetimeMs ?? 12 * 3_600_000)
  }

  /** The new session, or `undefined` if the policy refuses, which also ends the client's old one. */
  async login(clientId: string, credentials: LoginCredentials): Promise<S | undefined> {
    if (clientId === NO_CLIENT) {
      const message = 'A login needs a client id, which names the session. Send a random GUID.'
      throw new ValiseError('invalid-request', message)
    }
    const session = await unlessRefused(this.#service.login(credentials))
    if (!session) return this.logout(clientId).then(() => undefined)
    const value = JSON.stringify({ session, ends: Date.now() + this.#lifetimeMs })
    await this.#store.set(await keyOf(clientId), value, this.#timeoutMs)
    return session
  }

  async logout(clientId: string): Promise<void> {
    await this.#store.delete(await keyOf(clientId))
  }

  /** The client's login, or else whoever the policy takes the request's headers for. */
  async find(clientId: string, request: Request): Promise<S | undefined> {
    const value = await this.#store.get(await keyOf(clientId), this.#timeoutMs)
    const stored: { session: S; ends: number } | undefined = value && JSON.parse(value)
    if (stored && stored.ends > Date.now()) return stored.session
    // These routes take a form's content type, so any web page could post to them with the cookies.
    const headers = new Headers(request.headers)
    headers.delete('cookie')
    const { url, method } = request
    return unlessRefused(this.#service.authenticate(new Request(url, { method, headers })))
  }
}

/** The id is as good as a password while the session lasts, so a store sees only its hash. */
async function keyOf(clientId: string): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(clientId))
  return toBase64(new Uint8Array(hash))
}

function unlessRefused<S>(session: Promise<S>): Promise<S | undefined> {
  return session.catch((error: unknown) => {
    if (error instanceof ValiseError && error.code === 'unauthenticated') return undefined
    throw error
  })
}

function duration(option: string, ms: number): number {
  if (Number.isSafeInteger(ms) && ms > 0) return ms
  throw invalidOption(option, ms, 'a whole number of milliseconds above 0')
}
