import type { FailureCode } from '@valise/protocol'
import type { Attempt } from '../applying/attempt.js'
import type { WorkingChange } from '../changes/working-change.js'
import { columnName, writeValue } from '../sql/index.js'
import { constraintColumns, fieldsOver, isOver } from './constraint-columns.js'
import type { DatabaseError } from './database-error.js'
import { Refusal } from './refusal.js'

const FAULTS = new Map([
  ['23502', 'a value is required'],
  ['23503', 'it refers to a row that does not exist'],
  ['23505', 'another row has the same value'],
  ['23514', 'a value is not allowed'],
  ['23P01', 'it clashes with another row'],
])

/**
 * Puts the database's refusal of a change in words of our own, since its own may quote SQL, other
 * rows and hidden fields. The failed statement must have been rolled back.
 */
export async function explainRejection(
  attempt: Attempt,
  change: WorkingChange,
  error: DatabaseError,
): Promise<Refusal> {
  const { target, table } = change
  const refuse = (code: FailureCode, fault: string, at?: number, constraint?: string): Refusal => {
    const name = at === undefined ? undefined : table.fields[at]?.name
    const field = name === undefined || target.hides(name) ? undefined : name
    const facts = [field && `field "${field}"`, constraint && `constraint "${constraint}"`]
    const where = facts.some(Boolean) ? ` (${facts.filter(Boolean).join(', ')})` : ''
    const message = `The database refused to ${change.type} the row of "${table.name}": ${fault}${where}.`
    const failure = { code, ...(field && { field }), ...(constraint && { constraint }) }
    return new Refusal(failure, message, error)
  }

  if (error.code === '42501' || error.code === '44000') {
    return refuse('forbidden', 'a privilege or a policy does not allow it')
  }
  if (error.code.startsWith('22')) {
    return refuse('invalid', 'a value does not suit its column', await unreadable(attempt, change))
  }
  if (error.code === 'P0001') {
    // RAISE is how a trigger speaks to users, but it knows nothing of what this one may see.
    const restricted = target.filter || target.grant.hiddenFields?.length
    if (restricted) return refuse('rule', 'a trigger does not allow it')
    return new Refusal({ code: 'rule' }, error.message, error)
  }
  if (!error.code.startsWith('23')) return Refusal.unexpected(error)

  const { own, referenced } = await constraintColumns(attempt.connection, error)
  const writes = (at: number): boolean => change.writes(at)
  let fields = fieldsOver(table, own)
  let fault = FAULTS.get(error.code) ?? 'it breaks a constraint'
  if (error.code === '23502' && isOver(table, own)) {
    fields = [table.fields.findIndex((field) => columnName(field) === error.column)]
  } else if (error.dataType !== undefined) {
    fields = await fieldsOfDomain(attempt, change, error.dataType)
  } else if (referenced && change.type !== 'insert' && !fields.some(writes)) {
    fields = fieldsOver(table, referenced)
    fault = 'other rows still refer to it'
  }

  // A constraint's name tends to spell out its table and its columns.
  const secret = own !== undefined && !attempt.reveals(own)
  const hidden = fields.some((at) => at >= 0 && target.hides(table.fields[at]!.name))
  const constraint = secret || hidden ? undefined : error.constraint
  return refuse('constraint', fault, fields.find(writes) ?? fields[0], constraint)
}

/** The field whose text its type cannot read, such as JSON that is not well formed. */
async function unreadable(attempt: Attempt, change: WorkingChange): Promise<number | undefined> {
  for (const at of change.written()) {
    const sql = `select (${change.target.sql.fields[at]!.cast('$1')}) is null`
    if (await attempt.connection.errorOf(sql, [writeValue(change.newValues[at]!)])) return at
  }
  return undefined
}

async function fieldsOfDomain(
  attempt: Attempt,
  { table, target }: WorkingChange,
  domain: string,
): Promise<number[]> {
  const { rows } = await attempt.connection.query(
    `select attname::text as name from pg_attribute join pg_type on pg_type.oid = atttypid
     where attrelid = to_regclass($1) and typname = $2`,
    [target.sql.target.from, domain],
  )
  const fields = table.fields.flatMap((field, at) =>
    rows.some(({ name }) => name === columnName(field)) ? [at] : [],
  )
  // With several, there is no telling which.
  return fields.length === 1 ? fields : []
}
