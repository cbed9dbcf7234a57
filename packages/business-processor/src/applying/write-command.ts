import { ValiseError, type ChangeValues, type Value } from '@valise/protocol'
import { sameValue } from '@valise/protocol/internal'
import { firstCarried, type WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import { bindValue, compileStatement, describeStatement } from '../sql/index.js'
import type { ResultRow } from '../statements/connection.js'
import { readRows } from '../statements/read-rows.js'
import { quoteName, render } from '../statements/render.js'
import type { Attempt } from './attempt.js'
import { matches } from './verify-rows.js'
import { severalRows, type Written } from './write-generated.js'

/**
 * Writes a change with SQL that may be anyone's: a named command, or text that a handler or a
 * subclass has seen. The row filter and the update mode are therefore enforced around it.
 */
export async function writeCommand(attempt: Attempt, change: WorkingChange): Promise<Written> {
  const { target, table, delta, type } = change
  const { processor } = target
  const { connection, scope } = attempt
  const filtered = target.filter !== undefined && !change.trusted
  const findable = target.sql.view !== undefined && target.sql.key.length > 0
  if (filtered && (!findable || target.locators.length === 0))
    throw Refusal.outsideFilter(table.name)

  let current: ChangeValues | undefined
  if (type !== 'insert' && findable && target.locators.length > 0) {
    const [row] = await readRows(connection, target, [change.oldValues])
    current = row?.values
    const fits =
      row && (row.visible || !filtered) && (change.verified || matches(change, row.values))
    if (!fits && (row || filtered || !processor.ignoreAffectedRows)) return new Map()
  }

  const command = processor.createUpdateCommand(change, attempt.settings.schema)
  const generated = { ...scope.context, delta, change, sql: command.sql }
  const ours = command.name === undefined
  if (ours) await attempt.raise(target, 'afterSqlGeneration', generated)
  const sql = withGeneratedKey(change, generated.sql)
  const mappings = processor.createParameterMappings(table, describeStatement(sql).parameters)
  const parameters = processor.assignChangeValuesToCommand(mappings, {
    oldValues: change.oldValues.map((_, at) => oldValue(change, current, at, ours)),
    newValues: change.newValues.map((_, at) => newValue(change, current, at)),
  })
  const event = { ...scope.context, change, sql, parameters, commandName: command.name }
  await attempt.raise(target, 'beforeExecuteCommand', event)

  const parameter = (name: string): ReturnType<typeof bindValue> => {
    const [mapping, value] = [mappings.get(name), parameters.get(name)]
    if (mapping && value !== undefined) return bindValue(mapping.field, value)
    const message = `The ${type} of "${table.name}" has no value for :${name}. A parameter is a field's name, with OLD_ in front for its old value, and the delta has to carry it.`
    throw Refusal.unexpected(new ValiseError('invalid-schema', message, { table: table.name }))
  }
  const statement = render(compileStatement(sql, { parameter }))
  const { rows, numAffectedRows } = await connection.run(statement, processor.prepareCommands)
  const rowsAffected = Number(numAffectedRows ?? rows.length)
  await attempt.raise(target, 'afterExecuteCommand', { ...event, rowsAffected })
  // A procedure reports no count.
  if (rowsAffected === 0 && !/^\s*call\b/i.test(sql)) return new Map()
  if (ours && rowsAffected > 1 && !processor.ignoreAffectedRows) throw severalRows(change)
  if (type === 'delete') return new Map([[change, []]])

  const known = change.newValues.map((_, at) =>
    firstCarried(
      output(change, rows[0], at),
      change.isTemporary(at) ? undefined : change.valueAfter(at),
    ),
  )
  const [row] = await readRows(connection, target, [known])
  if (filtered && !row?.visible) throw Refusal.outsideFilter(table.name)
  const lost = target.sql.key.find((at) => known[at] === undefined)
  if (lost !== undefined && type === 'insert' && !processor.ignoreAffectedRows) {
    const message = `The insert command of "${table.name}" has to return the new row's key, in a column called "${table.fields[lost]!.name}".`
    throw Refusal.unexpected(new ValiseError('invalid-schema', message, { table: table.name }))
  }
  return new Map([[change, row?.values ?? known]])
}

/** A plain INSERT is made to return the key that the database generates. */
function withGeneratedKey(change: WorkingChange, sql: string): string {
  const { key, fields } = change.target.sql
  const unknown = change.type === 'insert' ? key.filter((at) => !change.writes(at)) : []
  if (unknown.length === 0 || !/^\s*insert\b/i.test(sql) || /\breturning\b/i.test(sql)) return sql
  const list = unknown.map(
    (at) => `${fields[at]!.column} as ${quoteName(change.table.fields[at]!.name)}`,
  )
  return `${sql.replace(/;\s*$/, '')}\nreturning ${list.join(', ')}`
}

function oldValue(
  change: WorkingChange,
  current: ChangeValues | undefined,
  at: number,
  ours: boolean,
): Value | undefined {
  if (change.type === 'insert') return null
  // Generated SQL checks old values, which this request itself may have moved since they passed.
  const moved = ours && change.verified && current && !sameValue(current[at], change.original?.[at])
  return firstCarried(moved ? current[at] : change.oldValues[at], current?.[at])
}

/** A field that an update leaves alone keeps what the row holds, whatever the client last saw. */
function newValue(
  change: WorkingChange,
  current: ChangeValues | undefined,
  at: number,
): Value | undefined {
  if (change.writes(at)) return change.valueToWrite(at)
  return change.type === 'insert' ? null : firstCarried(current?.[at], change.oldValues[at])
}

/** Only keys are taken from a result: a driver's parsers may have rounded or shifted the rest. */
function output(change: WorkingChange, row: ResultRow | undefined, at: number): Value | undefined {
  const { identity, sql } = change.target
  const value = identity.includes(at) ? row?.[change.table.fields[at]!.name] : undefined
  const exact = ['string', 'number', 'bigint', 'boolean'].includes(typeof value)
  return exact ? sql.fields[at]!.read(String(value)) : undefined
}
