import { ValiseError } from '@valise/protocol'
import { withDetails } from '@valise/protocol/internal'
import type { RpcChannel } from './rpc-channel.js'

/** A name and password for `Login`, or a login string such as `User=ann;Password=…` for `LoginEx`. */
export type Login =
  | string
  | { readonly userName: string; readonly password: string; readonly connectionName?: string }

/** A function is called for each login, so it can ask the user. */
type LoginSource = Login | (() => Login | Promise<Login>)

/** After this long with no call, the server may have let the session expire. */
const QUIET_MS = 60_000

/** Logs in when that is needed. Calls that need it at the same time share one login. */
export class LoginSession {
  readonly #channel: RpcChannel
  readonly #source: LoginSource | undefined
  #login: Promise<void> | undefined
  #lastUse = Date.now()

  constructor(channel: RpcChannel, source?: LoginSource) {
    this.#channel = channel
    this.#source = source
  }

  /** Makes a call, and again after a new login if the server says that the session is gone. */
  async repeating<T>(call: () => Promise<T>): Promise<T> {
    await this.#ready()
    try {
      return await this.#attempt(call)
    } catch (error) {
      if (!isNoSession(error) || this.#source === undefined) throw error
      await this.#ready()
      return this.#attempt(call)
    }
  }

  /** Makes a call at most once. After a quiet spell, `probe` finds out first if the session lives. */
  async once<T>(call: () => Promise<T>, probe: () => Promise<unknown>): Promise<T> {
    try {
      const doubtful = this.#login !== undefined && Date.now() - this.#lastUse > QUIET_MS
      await (doubtful ? this.repeating(probe) : this.#ready())
    } catch (error) {
      if (!(error instanceof ValiseError)) throw error
      // The fault is not the changes', so they stay pending and unmarked.
      throw withDetails(error, { applied: undefined, status: undefined, sent: false })
    }
    return this.#attempt(call)
  }

  async logout(): Promise<void> {
    await this.#login?.catch(() => {})
    this.#login = undefined
    await this.#channel.call('Logout', {})
  }

  async #attempt<T>(call: () => Promise<T>): Promise<T> {
    const login = this.#login
    try {
      const result = await call()
      this.#lastUse = Date.now()
      return result
    } catch (error) {
      if (isNoSession(error) && this.#login === login) this.#login = undefined
      throw error
    }
  }

  async #ready(): Promise<void> {
    if (this.#source === undefined) return
    this.#login ??= this.#logIn(this.#source).catch((error: unknown) => {
      this.#login = undefined
      throw error
    })
    return this.#login
  }

  async #logIn(source: LoginSource): Promise<void> {
    const login = typeof source === 'function' ? await askFor(source) : source
    const { Result: accepted } =
      typeof login === 'string'
        ? await this.#channel.call('LoginEx', { aLoginString: login })
        : await this.#channel.call('Login', {
            aUserID: login.userName,
            aPassword: login.password,
            aConnectionName: login.connectionName,
          })
    if (!accepted) throw new ValiseError('unauthenticated', 'The server refused the login.')
    this.#lastUse = Date.now()
  }
}

async function askFor(source: () => Login | Promise<Login>): Promise<Login> {
  try {
    return await source()
  } catch (cause) {
    throw new ValiseError('unauthenticated', 'The "login" function gave no login.', { cause })
  }
}

function isNoSession(error: unknown): boolean {
  return error instanceof ValiseError && error.code === 'unauthenticated'
}
