import { castValue, selectValue, writeArray } from '@valise/business-processor/internal'
import { ValiseError, type Field, type TableQuery, type Value } from '@valise/protocol'
import { fieldPosition } from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder } from 'kysely'
import type { TableRights } from '../access/table-rights.js'
import { columnOf } from './row-source.js'

export interface StatementOptions {
  /** For a caller that needs the right rows in any order. */
  readonly unordered?: boolean
  /** Only the rows with these keys, which have to be rows of the selection. */
  readonly among?: readonly (readonly Value[])[]
}

/** The fields and rows that a query asks of a table, and the statements that read them. */
export class Selection {
  /** The selected fields, as the caller is told of them. */
  readonly fields: readonly Field[]
  /** The primary key, in the order of `fields`. Empty unless all of it is selected. */
  readonly keyFields: readonly Field[]
  readonly #rights: TableRights
  readonly #query: TableQuery
  readonly #source: RawBuilder<unknown>
  readonly #order: readonly RawBuilder<unknown>[]

  /** `source` is the statement's `from … where …`. */
  constructor(rights: TableRights, query: TableQuery, source: RawBuilder<unknown>) {
    this.#rights = rights
    this.#query = query
    this.#source = source
    const fields = query.select?.map((name) => this.#visible(name)) ?? rights.fields
    const repeated = fields.find((field, position) => fields.indexOf(field) !== position)
    if (repeated) {
      throw new ValiseError('invalid-request', `"select" names "${repeated.name}" twice.`)
    }
    const key = rights.fields.filter((field) => field.inPrimaryKey)
    const keyed = key.every((field) => fields.includes(field))
    this.fields = keyed ? fields : fields.map(({ inPrimaryKey: _partOfKey, ...field }) => field)
    this.keyFields = this.fields.filter((field) => field.inPrimaryKey)
    this.#order = this.#sortKeys(key)
  }

  get table(): TableRights['table'] {
    return this.#rights.table
  }

  /** The most rows that there can be. */
  get maxRecords(): number {
    return this.#query.maxRecords ?? Infinity
  }

  /** A field's value as text. */
  text(field: Field): RawBuilder<string | null> {
    return selectValue(field, this.#column(field))
  }

  statement(list: Expression<unknown>, options: StatementOptions = {}): RawBuilder<unknown> {
    const { unordered, among } = options
    const { maxRecords, offset } = among ? {} : this.#query
    const paged = maxRecords !== undefined || offset !== undefined
    const clauses = [sql`select ${list} ${this.#source}`]
    if (among) clauses.push(sql`and ${this.#hasKeyAmong(among)}`)
    if (this.#order.length > 0 && (paged || !unordered)) {
      clauses.push(sql`order by ${sql.join(this.#order)}`)
    }
    if (maxRecords !== undefined) clauses.push(sql`limit ${sql.lit(maxRecords)}`)
    if (offset !== undefined) clauses.push(sql`offset ${sql.lit(offset)}`)
    return sql.join(clauses, sql` `)
  }

  /** The key breaks ties, so that the order is the same each time and pages do not overlap. */
  #sortKeys(key: readonly Field[]): RawBuilder<unknown>[] {
    const asked = [this.#query.orderBy ?? []].flat().map((sortKey) => {
      const { field: name, descending } = typeof sortKey === 'string' ? { field: sortKey } : sortKey
      const field = this.#visible(name)
      const value = UNORDERED.test(field.databaseType ?? '')
        ? this.text(field)
        : this.#column(field)
      return descending ? sql`${value} desc` : value
    })
    const hasOwnOrder = asked.length === 0 && endsInOrder(this.table.sql ?? '')
    return hasOwnOrder ? [] : [...asked, ...key.map((field) => this.#column(field))]
  }

  #hasKeyAmong(keys: readonly (readonly Value[])[]): RawBuilder<unknown> {
    const fields = this.keyFields
    const arrays = fields.map((_, at) => sql`${writeArray(keys.map((key) => key[at]!))}::text[]`)
    const names = fields.map((_, at) => sql.id(`k${at}`))
    const values = fields.map((field, at) => castValue(field, names[at]!))
    return sql`(${sql.join(fields.map((field) => this.#column(field)))}) in
      (select ${sql.join(values)} from unnest(${sql.join(arrays)}) as k(${sql.join(names)}))`
  }

  #visible(name: string): Field {
    const { table, fields } = this.#rights
    return fields[fieldPosition(table.name, fields, name)]!
  }

  #column(field: Field): RawBuilder<unknown> {
    return columnOf(this.table, field)
  }
}

/** Whether a statement sorts its result, and not just a window, an aggregate or a subquery. */
function endsInOrder(statement: string): boolean {
  const outer = statement.replace(/'[^']*'|--.*|\([^()']*\)/g, ' ')
  return outer === statement ? /\border\s+by\b/i.test(outer) : endsInOrder(outer)
}

/** Types that PostgreSQL cannot sort, which go by their text. */
const UNORDERED = /^(?:json|jsonpath|xml|point|line|lseg|box|path|polygon|circle)(?:\[\])?$/
