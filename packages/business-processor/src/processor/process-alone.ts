import type { Delta, Schema } from '@valise/protocol'
import { checkChoice, checkOptionNames, tableNamed } from '@valise/protocol/internal'
import { sql, type Kysely, type Transaction } from 'kysely'
import { AGAIN, type ApplySettings } from '../applying/attempt.js'
import { openScope } from '../applying/processing-scope.js'
import { UpdateRun } from '../applying/update-run.js'
import { acceptDelta } from '../changes/accept-delta.js'
import { pinnedSettings } from '../sql/index.js'
import { passiveTables } from '../statements/passive-tables.js'
import type { ProcessDeltaOptions } from './processor-options.js'

/** Applies one delta to the table `name`, with no service around it. */
export async function processAlone(
  db: Kysely<unknown>,
  { schema, name, processor }: { schema: Schema; name: string } & Pick<ApplySettings, 'processor'>,
  delta: Delta,
  options: ProcessDeltaOptions,
): Promise<Delta> {
  const { allowInsert = true, allowUpdate = true, allowDelete = true, ...rest } = options
  const { session, onError, logError = console.error } = rest
  checkOptionNames(rest, ['session', 'onError', 'logError'])
  checkChoice('onError', onError, ['halt', 'continue'])
  const allowed = { insert: allowInsert, update: allowUpdate, delete: allowDelete }
  const settings = { schema, session, processor, onError, logError, allowed }
  const deltas = [acceptDelta({ ...delta, name }, tableNamed(schema, name).fields)]
  const run = new UpdateRun(settings)
  const owned = !db.isTransaction
  const attempt = async (transaction: Transaction<unknown>): Promise<Delta> => {
    const start = sql<{
      passive: string
    }>`select ${pinnedSettings}, ${passiveTables(schema, deltas)} as passive`
    const { rows } = await start.execute(transaction.withoutPlugins())
    const scope = openScope(settings, transaction, { owned, passive: rows[0]?.passive === 'true' })
    const apply = (): ReturnType<UpdateRun['attempt']> => run.attempt(scope, deltas)
    const { reply } = await (owned ? apply() : scope.connection.atomically(apply))
    return { ...reply[0]!, name: delta.name }
  }

  for (;;) {
    try {
      // `isTransaction` has said which it is.
      return await (owned ? db.transaction().execute(attempt) : attempt(db as Transaction<unknown>))
    } catch (error) {
      // Only its owner can run a transaction again.
      if (!owned && error !== AGAIN) throw error
      await run.retryAfter(error)
    }
  }
}
