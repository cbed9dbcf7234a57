import type { ProcessingContext, ProcessorEvents } from '@valise/business-processor'
import type { Command, TableRequest } from '@valise/protocol'
import type { Session } from '../access/session.js'
import type { TransactionEvents } from '../updates/update-context.js'

export interface GetDataEvent<S = Session> extends ProcessingContext<S> {
  readonly requests: readonly TableRequest[]
}

export interface CommandAccessEvent<S = Session> extends ProcessingContext<S> {
  readonly command: Command
  /** Assign `false` to refuse. */
  allowed: boolean
}

/** A service's own events, and those of all its processors. Handlers refuse by throwing. */
export interface ServiceEvents<S = Session> extends ProcessorEvents<S>, TransactionEvents<S> {
  beforeGetData: GetDataEvent<S>
  /** Nothing has been sent yet, so a handler can still refuse. */
  afterGetData: GetDataEvent<S> & { readonly rowCounts: readonly number[] }
  validateCommandExecution: CommandAccessEvent<S>
  /** The policy has accepted a login. Assign to `session` to replace it. */
  afterLogin: { session: S }
}
