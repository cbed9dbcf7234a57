import type { Emitter } from '@valise/protocol/internal'
import type { Rights } from '../access/rights.js'
import type { UpdateContext } from '../updates/update-context.js'
import type { Limits } from './limits.js'
import type { Logger } from './logger.js'
import type { ServiceEvents } from './service-events.js'

/** One call on a service: the service's parts, and who is calling with which rights. */
export interface Call<S> extends UpdateContext<S> {
  readonly rights: Rights
  readonly events: Emitter<ServiceEvents<S>>
  /** The scripts around clients' commands. They run before the handlers of `events`. */
  readonly commandRules: Emitter<ServiceEvents<S>>
  readonly limits: Limits
  readonly logger: Logger
  readonly signal?: AbortSignal
}
