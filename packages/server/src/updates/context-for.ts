import type { ProcessingContext } from '@valise/business-processor'
import {
  internalsOf,
  openScope,
  type ApplySettings,
  type Scope,
} from '@valise/business-processor/internal'
import type { Transaction } from 'kysely'
import type { UpdateContext } from './update-context.js'

/** What handlers get in a transaction that is not a batch's own, such as a command's. */
export function contextFor<Session>(
  context: UpdateContext<Session>,
  transaction: Transaction<unknown>,
): ProcessingContext<Session> {
  return contextOf(context, openScope(settingsFor(context), transaction, { owned: true }))
}

export function settingsFor<Session>(context: UpdateContext<Session>): ApplySettings {
  return {
    schema: context.schema,
    session: context.session,
    processor: (table) => internalsOf(context.processor(table)),
    grant: (table) => context.grant(table),
    logError: (message, details) => context.logger.error(message, details),
  }
}

export function contextOf<Session>(
  { session }: UpdateContext<Session>,
  { context }: Pick<Scope, 'context'>,
): ProcessingContext<Session> {
  return { ...context, session }
}
