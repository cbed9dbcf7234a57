import type { ProcessingContext } from '@valise/business-processor'
import { compileStatement, selectValue, valueReader } from '@valise/business-processor/internal'
import type { Delta, Field, Schema, TableSchema, Where } from '@valise/protocol'
import type { RuleDatabase, Select, SelectedRows } from '@valise/rules/internal'
import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely'
import { tableRights } from '../access/table-rights.js'
import { dataTypeOf } from '../introspection/describe-type.js'
import { columnOf, rowSource } from '../reads/row-source.js'
import { bindParameter, parseArguments } from '../service/bind-parameter.js'

/** The columns of each statement that a request has run, by its text. */
export type Shapes = Map<string, readonly Field[]>

/** The request's transaction for `lda`: under the caller's database role, free of their grants. */
export class RuleTransaction implements RuleDatabase {
  readonly #context: ProcessingContext
  readonly #shapes: Shapes

  constructor(context: ProcessingContext, shapes: Shapes) {
    this.#context = context
    this.#shapes = shapes
  }

  get schema(): Schema {
    return this.#context.schema
  }

  get #db(): Kysely<unknown> {
    return this.#context.transaction.withoutPlugins()
  }

  applyDeltas(deltas: readonly Delta[]): Promise<Delta[]> {
    return this.#context.applyDeltas(deltas)
  }

  async selectSql(text: string, { parameters, limit }: Select): Promise<SelectedRows> {
    const values = new Map(Object.entries(parseArguments(parameters)))
    const parameter = (name: string): Expression<unknown> => bindParameter(name, undefined, values)
    const statement = sql`(${compileStatement(text, { parameter })})`
    const fields = this.#shapes.get(text) ?? (await this.#describe(statement))
    this.#shapes.set(text, fields)
    return this.#read(fields, ({ name }) => sql.id('t', name), sql`from ${statement} as t`, limit)
  }

  async selectWhere(
    table: TableSchema,
    { fields, where, parameters, limit }: Select & { fields: readonly Field[]; where?: Where },
  ): Promise<SelectedRows> {
    const query = { where, parameters: parseArguments(parameters) }
    const source = await rowSource(this.#db, tableRights(table, 'all')!, query)
    const column = (field: Field): Expression<unknown> => columnOf(table, field)
    const key = table.sql === undefined ? table.fields.filter((field) => field.inPrimaryKey) : []
    const from = key.length > 0 ? sql`${source} order by ${sql.join(key.map(column))}` : source
    return this.#read(fields, column, from, limit)
  }

  async #read(
    fields: readonly Field[],
    column: (field: Field) => Expression<unknown>,
    from: RawBuilder<unknown>,
    limit: number,
  ): Promise<SelectedRows> {
    const list = aliased(fields.map((field) => selectValue(field, column(field))))
    const most = Number.isFinite(limit) ? Math.ceil(limit) : null
    const { rows } = await sql<TextRow>`select ${list} ${from} limit ${most}`.execute(this.#db)
    const readers = fields.map(valueReader)
    return {
      fields,
      rows: rows.map((row) => readers.map((read, at) => read(row[`c${at}`] ?? null))),
    }
  }

  /** Kysely passes on no column types, so they are asked for, with no row of the statement read. */
  async #describe(statement: RawBuilder<unknown>): Promise<Field[]> {
    const blank = sql`from (select) as one left join (select * from ${statement} as s limit 0) as t on true`
    const named = await sql<object>`select t.* ${blank}`.execute(this.#db)
    const names = Object.keys(named.rows[0]!)
    // COALESCE gives a domain's base type.
    const types = names.map(
      (name) => sql`(select typname::text from pg_catalog.pg_type as p
        where p.oid = pg_typeof(coalesce(${sql.id('t', name)}, null)))`,
    )
    const { rows } = await sql<TextRow>`select ${aliased(types)} ${blank}`.execute(this.#db)
    return names.map((name, at) => {
      const databaseType = rows[0]![`c${at}`]!
      return { name, dataType: dataTypeOf(databaseType), databaseType }
    })
  }
}

type TextRow = Record<string, string | null>

function aliased(expressions: readonly Expression<unknown>[]): RawBuilder<unknown> {
  return sql.join(expressions.map((expression, at) => sql`${expression} as ${sql.id(`c${at}`)}`))
}
