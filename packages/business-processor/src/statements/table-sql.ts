import type { Field, TableSchema } from '@valise/protocol'
import { sql } from 'kysely'
import {
  castValue,
  columnName,
  compileStatement,
  describeStatement,
  sameAs,
  selectValue,
  tableReference,
  valueReader,
  type ValueReader,
} from '../sql/index.js'
import { quoteName, render, template, type Template } from './render.js'

/** The pieces of SQL for one field, in a statement that calls its table `t`. */
export interface FieldSql {
  readonly column: string
  /** The column as text for `read`. */
  readonly select: string
  readonly read: ValueReader
  /** From text to the column's type. */
  readonly cast: Template
  /** Whether the column holds a value. */
  readonly same: Template
}

/** Somewhere to select rows from, and the positions of the fields that it has. */
export interface RowSource {
  readonly from: string
  readonly positions: readonly number[]
}

export interface TableSql {
  readonly fields: readonly FieldSql[]
  /** The positions of the primary key's fields. */
  readonly key: readonly number[]
  /** What is written to. */
  readonly target: RowSource
  /** What shows rows as clients see them, if anything does without being given parameters. */
  readonly view: RowSource | undefined
}

const known = new WeakMap<TableSchema, TableSql>()

export function tableSql(table: TableSchema): TableSql {
  let pieces = known.get(table)
  if (!pieces) known.set(table, (pieces = describe(table)))
  return pieces
}

function describe(table: TableSchema): TableSql {
  const positions = (test: (field: Field) => unknown): number[] =>
    table.fields.flatMap((field, position) => (test(field) ? [position] : []))
  const target = {
    from: render(tableReference(table)).sql,
    // The read-only fields of a hand-written SELECT may be joined or computed.
    positions: positions((field) => !table.sql || !field.readOnly || field.inPrimaryKey),
  }
  let view: RowSource | undefined = target
  if (table.sql && describeStatement(table.sql).parameters.length === 0) {
    const select = compileStatement(table.sql, { parameter: () => sql`null` })
    view = { from: `(${render(select).sql})`, positions: positions(() => true) }
  } else if (table.sql && !table.source) view = undefined
  const key = positions((field) => field.inPrimaryKey)
  return { fields: table.fields.map(fieldSql), key, target, view }
}

function fieldSql(field: Field): FieldSql {
  const column = quoteName(columnName(field))
  const reference = sql.raw(`t.${column}`)
  return {
    column,
    select: render(selectValue(field, reference)).sql,
    read: valueReader(field),
    cast: template((text) => castValue(field, text)),
    same: template((value) => sameAs(field, reference, value)),
  }
}
