import { ValiseError, type Delta } from '@valise/protocol'
import { conformDelta, tableNamed } from '@valise/protocol/internal'
import type { Transaction } from 'kysely'
import { Connection } from '../statements/connection.js'
import { AGAIN, Attempt, type ApplySettings, type Scope } from './attempt.js'
import { Lessons } from './lessons.js'
import { runAttempt } from './run-attempt.js'

const DEEPEST = 16

/** What handlers get for the length of one transaction. */
export function openScope(
  settings: ApplySettings,
  transaction: Transaction<unknown>,
  { owned, passive = false }: { owned: boolean; passive?: boolean },
): Scope {
  const { schema, session } = settings
  const state = new Map<unknown, unknown>()
  const shared = {
    connection: new Connection(transaction),
    owned,
    passive,
    changedTables: new Set<string>(),
  }
  const atDepth = (depth: number): Scope => {
    const applyDeltas = async (deltas: readonly Delta[]): Promise<Delta[]> => {
      if (depth < DEEPEST) return applyNested(settings, atDepth(depth + 1), deltas)
      const message = `Handlers apply deltas more than ${DEEPEST} deep. Test "nested" to end the recursion.`
      throw new ValiseError('limit-exceeded', message)
    }
    const context = { transaction, session, schema, state, nested: depth > 0, applyDeltas }
    return { ...shared, context }
  }
  return atDepth(0)
}

async function applyNested(
  outer: ApplySettings,
  scope: Scope,
  deltas: readonly Delta[],
): Promise<Delta[]> {
  const { schema, session, processor, logError } = outer
  const conformed = deltas.map((delta) =>
    conformDelta(delta, tableNamed(schema, delta.name).fields),
  )
  const lessons = Object.assign(new Lessons(), { careful: true })
  const attempt = new Attempt({ schema, session, processor, logError }, scope, lessons, conformed)
  // All or nothing, even where an update rule or a handler would go on.
  await scope.connection.atomically(async () => {
    await runAttempt(attempt).catch((error: unknown) => {
      if (error !== AGAIN) throw error
    })
    const failed = attempt.changes.find(({ status }) => status === 'failed')
    if (failed?.failure) {
      throw new ValiseError(failed.failure.code, failed.message, { table: failed.table.name })
    }
  })
  return attempt.deltas.map((delta) => delta.reply())
}
