import type { Transport } from '@valise/protocol'
import type { SessionStore } from './session-store.js'

/** Who is calling. It has to survive `JSON.stringify`. */
export interface Caller {
  readonly userId: string
  readonly roles?: readonly string[]
}

export type LoginCredentials =
  string | { userName: string; password: string; parameters?: Record<string, string> }

/** What the handler needs of a service. A `DataService` from `@valise/server` has it all. */
export interface ServedService<S extends Caller = Caller> {
  readonly limits: { readonly maxBodyBytes: number }
  readonly logger: { error(message: string, details?: Record<string, unknown>): void }
  readonly sessions?: SessionStore
  /** Rejects with `unauthenticated`. */
  authenticate(request: Request): Promise<S>
  /** Rejects with `unauthenticated`. */
  login(credentials: LoginCredentials): Promise<S>
  transport(session: S, options: { updateMode: 'whereKeyOnly'; lenient: true }): Transport
}
