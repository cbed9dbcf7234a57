import { setTimeout as sleep } from 'node:timers/promises'
import type { ProcessingContext } from '@valise/business-processor'
import { describeStatement } from '@valise/business-processor/internal'
import { ValiseError, type Command, type CommandResult, type Value } from '@valise/protocol'
import { decodeValue } from '@valise/protocol/internal'
import { sql } from 'kysely'
import { databaseUnavailable } from '../database/database-unavailable.js'
import { fieldOfParameter, parseArguments } from '../service/bind-parameter.js'
import type { Call } from '../service/call.js'
import { sqlStateOf } from '../service/client-error.js'
import { inTransaction } from '../service/in-transaction.js'
import { refusing } from '../service/refusing.js'
import { announceChanges } from '../updates/announce-changes.js'
import { runCommand } from './run-command.js'

const MOST_ATTEMPTS = 8
/** A serialisation failure and a deadlock. */
const WORTH_RETRYING = new Set(['40001', '40P01'])

/** Runs a schema's command in a transaction of its own, again if that loses a race. */
export async function executeCommand<S>(
  call: Call<S>,
  name: string,
  parameters: unknown,
): Promise<CommandResult> {
  const command = call.rights.command(name)
  const values = inputsOf(command, parameters)
  const { session, schema, events, logger } = call
  const logFailure = (error: unknown): void => logger.error('A handler failed', { error })
  for (let attempt = 1; ; attempt++) {
    let state = new Map<unknown, unknown>()
    let committing = false
    try {
      const { result, wrote } = await inTransaction(call, call.isolationLevel, async (context) => {
        state = context.state
        const outcome = await execute(call, context, command, new Map(values))
        committing = true
        return outcome
      })
      // Nothing says which tables hand-written SQL has touched.
      const tables = wrote ? schema.tables.map((table) => table.name) : []
      if (wrote) await announceChanges(call.db, tables, logger)
      await events.emitAsync('afterCommit', { session, schema, state, tables }).catch(logFailure)
      return result
    } catch (error) {
      // A COMMIT that got no answer may have gone either way.
      if (committing && databaseUnavailable(error)) throw error
      const willRetry = attempt < MOST_ATTEMPTS && WORTH_RETRYING.has(sqlStateOf(error) ?? '')
      const event = { session, schema, state, willRetry }
      await events.emitAsync('afterRollback', event).catch(logFailure)
      if (!willRetry) throw error
      await sleep(Math.random() * 5 * 2 ** attempt)
    }
  }
}

async function execute<S>(
  { events, commandRules }: Call<S>,
  context: ProcessingContext<S>,
  command: Command,
  parameters: Map<string, Value>,
): Promise<{ result: CommandResult; wrote: boolean }> {
  const db = context.transaction.withoutPlugins()
  const access = { ...context, command, allowed: true }
  await refusing(events.emitAsync('validateCommandExecution', access))
  if (!access.allowed) throw new ValiseError('forbidden', `You may not run "${command.name}".`)

  const event = { ...context, commandName: command.name, sql: command.sql ?? '', parameters }
  await refusing(commandRules.emitAsync('beforeExecuteCommand', event))
  await refusing(events.emitAsync('beforeExecuteCommand', event))
  const result = await runCommand(db, command, parameters)
  const { rowsAffected } = result
  await refusing(commandRules.emitAsync('afterExecuteCommand', { ...event, rowsAffected }))
  await refusing(events.emitAsync('afterExecuteCommand', { ...event, rowsAffected }))
  await refusing(events.emitAsync('beforeCommit', context))

  // This also fails if a handler swallowed an error, after which COMMIT would roll back in silence.
  const { rows } = await sql`select 1 where pg_current_xact_id_if_assigned() is not null`.execute(
    db,
  )
  return { result, wrote: rows.length > 0 }
}

/** The caller's values, each in its parameter's canonical form. */
function inputsOf(command: Command, given: unknown): Map<string, Value> {
  const declared = command.parameters ?? []
  const used = describeStatement(command.sql ?? '').parameters
  const entries = Object.entries(parseArguments(given)).map(([name, value]): [string, Value] => {
    const parameter = declared.find((candidate) => candidate.name === name)
    if (parameter) return [name, decodeValue(fieldOfParameter(parameter), value)]
    if (used.includes(name)) return [name, value instanceof Date ? value.toISOString() : value]
    const message = `Command "${command.name}" has no parameter "${name}".`
    throw new ValiseError('invalid-request', message)
  })
  return new Map(entries)
}
