import type { ProcessingContext } from '@valise/business-processor'
import { pinnedSettings } from '@valise/business-processor/internal'
import { sql, type IsolationLevel } from 'kysely'
import { contextFor } from '../updates/context-for.js'
import type { Call } from './call.js'

/** Runs a read or a command in a transaction, under the time limit and the policy's hook. */
export function inTransaction<S, Result>(
  call: Call<S>,
  isolationLevel: IsolationLevel | undefined,
  work: (context: ProcessingContext<S>) => Promise<Result>,
): Promise<Result> {
  const builder = call.db.transaction()
  return (isolationLevel ? builder.setIsolationLevel(isolationLevel) : builder).execute(
    async (transaction) => {
      const timeout = String(call.limits.statementTimeoutMs)
      // Compiling a wide select list takes longer than it saves.
      await sql`select ${pinnedSettings}, set_config('jit', 'off', true),
        set_config('statement_timeout', ${timeout}, true)`.execute(transaction.withoutPlugins())
      await call.onTransaction?.(transaction)
      return work(contextFor(call, transaction))
    },
  )
}
