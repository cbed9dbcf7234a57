import {
  columnName,
  compileStatement,
  compileWhere,
  describeStatement,
  tableReference,
} from '@valise/business-processor/internal'
import type { Field, TableQuery, TableSchema, Where } from '@valise/protocol'
import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely'
import type { TableRights } from '../access/table-rights.js'
import { bindParameter } from '../service/bind-parameter.js'
import { sqlStateOf } from '../service/client-error.js'

/** An undefined column, an ambiguous one, or one whose type is not the field's. */
const NOT_IN_SCOPE = new Set(['42703', '42702', '42883'])

/** A field's column in a statement over `rowSource`. */
export function columnOf(table: TableSchema, field: Field): RawBuilder<unknown> {
  return sql.id('t', mappedName(table, field))
}

/** The `from … where …` that yields the rows which the caller may see and the query asks for. */
export async function rowSource(
  db: Kysely<unknown>,
  rights: TableRights,
  { where, parameters = {} }: TableQuery,
): Promise<RawBuilder<unknown>> {
  const { table, fields } = rights
  const column = (field: Field): Expression<unknown> => columnOf(table, field)
  const scope = { table: table.name, fields, parameters }
  const compile = (conditions: Where[], columnFor = column): Expression<unknown> =>
    compileWhere({ op: 'and', conditions }, { ...scope, column: columnFor })
  const granted = rights.rowFilter
    ? compileWhere(rights.rowFilter, { table: table.name, fields: table.fields, column })
    : sql`true`

  // PostgreSQL tests conditions in any order. One that can fail, as by overflowing, would tell
  // of the values in others' rows unless it waited for the row filter.
  const conditions = !where ? [] : where.op === 'and' ? where.conditions : [where]
  const waits = (condition: Where): boolean => !!rights.rowFilter && computes(condition)
  const guarded = conditions.filter(waits)
  const free = conditions.filter((condition) => !waits(condition))
  const guard =
    guarded.length === 0
      ? sql``
      : sql`and case when ${granted} then ${compile(guarded)} else false end`
  const source = (from: Expression<unknown>, outer: Where[]): RawBuilder<unknown> =>
    sql`from ${from} as t where (${granted}) and (${compile(outer)}) ${guard}`

  const text = table.sql
  if (text === undefined) return source(tableReference(table), free)
  const values = new Map(Object.entries(parameters))
  const parameter = (name: string): Expression<unknown> =>
    bindParameter(name, table.parameters, values)
  const statement = (inner?: Expression<unknown>): RawBuilder<unknown> =>
    sql`(${compileStatement(text, { parameter, where: inner })})`
  if (free.length > 0 && describeStatement(text).hasWhere) {
    const filtered = statement(compile(free, (field) => sql.id(mappedName(table, field))))
    if (await resolves(db, filtered)) return source(filtered, [])
  }
  return source(statement(), free)
}

/** The caller's fields carry no mapping, so it comes from the table's. */
function mappedName(table: TableSchema, { name }: Field): string {
  return columnName(table.fields.find((field) => field.name === name)!)
}

/** Arithmetic is the one part of a condition that can fail for one row and not for another. */
function computes(where: Where): boolean {
  if ('conditions' in where) return where.conditions.some(computes)
  if ('condition' in where) return computes(where.condition)
  const operands = 'operand' in where ? [where.operand] : [where.left, where.right].flat()
  return operands.some((operand) => 'op' in operand)
}

/** An alias or an aggregate exists only in a statement's result, not where its `{WHERE}` stands. */
async function resolves(db: Kysely<unknown>, statement: Expression<unknown>): Promise<boolean> {
  await sql`savepoint valise_scope`.execute(db)
  try {
    await sql`select from ${statement} as t limit 0`.execute(db)
    return true
  } catch (error) {
    if (!NOT_IN_SCOPE.has(sqlStateOf(error) ?? '')) throw error
    await sql`rollback to savepoint valise_scope`.execute(db)
    return false
  }
}
