import { Dataset, type Field } from '@valise/protocol'
import { RowDigests } from '@valise/protocol/internal'
import { sql, type Kysely } from 'kysely'
import type { ReadBudget } from './read-budget.js'
import { readInPieces, type Piece } from './read-in-pieces.js'
import { rowVersion, type RowVersion } from './row-version.js'
import { RowVersions } from './row-versions.js'
import type { Selection, StatementOptions } from './selection.js'
import type { TableCursor, TableSink } from './table-sink.js'

const versionField: Field = { name: 'valise.version', dataType: 'Float' }

/** After this share of the limit on rows, the database is asked whether the rest will fit. */
const SHARE_BEFORE_COUNTING = 0.1

export interface ReadContext {
  /** A transaction with one snapshot, so that a cursor describes the very rows that are sent. */
  readonly db: Kysely<unknown>
  readonly budget: ReadBudget
  readonly sink: TableSink
  readonly signal?: AbortSignal
}

/** Sends one selection to a sink: all of it, or what has changed since a cursor. */
export class TableReader {
  readonly #context: ReadContext
  readonly #selection: Selection
  #rowCount = 0

  constructor(context: ReadContext, selection: Selection) {
    this.#context = context
    this.#selection = selection
  }

  /** Resolves with the number of rows sent. */
  async read(cursor: string | undefined): Promise<number> {
    const { table, fields, keyFields } = this.#selection
    const { sink } = this.#context
    sink.begin(table.name, fields)
    if (cursor !== undefined && keyFields.length > 0) sink.end(await this.#follow(cursor))
    else {
      for await (const piece of this.#pieces(fields)) this.#send(piece)
      sink.end({})
    }
    return this.#rowCount
  }

  async #follow(cursor: string): Promise<TableCursor> {
    const { fields, keyFields } = this.#selection
    const version = await rowVersion(this.#context.db, this.#selection)
    const shape = JSON.stringify([version.kind, fields])
    const older = RowDigests.parse(cursor)
    if (older?.hasShape(shape)) {
      const current = new RowVersions(shape, keyFields)
      for await (const { dataset } of this.#pieces(keyFields, version, { unordered: true })) {
        current.add(dataset)
      }
      const difference = current.since(older)
      if (difference) {
        const among = difference.keys
        if (among.length > 0) {
          for await (const piece of this.#pieces(fields, undefined, { among })) this.#send(piece)
        }
        return { cursor: difference.patch, partial: true }
      }
    }
    const sent = new RowVersions(shape, keyFields)
    for await (const piece of this.#pieces(fields, version)) {
      sent.add(piece.dataset)
      this.#send(piece)
    }
    return { cursor: sent.cursor(), partial: false }
  }

  async *#pieces(
    fields: readonly Field[],
    version?: RowVersion,
    options?: StatementOptions,
  ): AsyncGenerator<Piece> {
    const { db, budget, signal } = this.#context
    const selection = this.#selection
    const { name } = selection.table
    const texts = fields.map((field) => selection.text(field))
    const pieces = readInPieces(db, {
      name,
      fields: version ? [...fields, versionField] : fields,
      texts: version ? [...texts, version.text] : texts,
      statement: (list) => selection.statement(list, options),
      maxRecords: Math.min(selection.maxRecords, options?.among?.length ?? Infinity),
    })
    const { rowsLeft } = budget
    let [rows, counted] = [0, selection.maxRecords <= rowsLeft]
    for await (const piece of pieces) {
      signal?.throwIfAborted()
      rows += piece.dataset.rowCount
      if (!counted && rows > rowsLeft * SHARE_BEFORE_COUNTING) {
        counted = true
        if (await this.#hasMoreThan(rowsLeft, options)) throw budget.tooManyRows(name)
      }
      yield piece
    }
  }

  async #hasMoreThan(count: number, options?: StatementOptions): Promise<boolean> {
    const all = this.#selection.statement(sql``, { ...options, unordered: true })
    const query = sql`select 1 as beyond from (${all}) as t offset ${sql.lit(count)} limit 1`
    return (await query.execute(this.#context.db)).rows.length > 0
  }

  #send({ dataset: { name, columns, rowCount }, bytes }: Piece): void {
    const { fields } = this.#selection
    this.#context.budget.spend(name, rowCount, bytes)
    this.#rowCount += rowCount
    const selected = columns.slice(0, fields.length)
    this.#context.sink.write(Dataset.fromColumns(name, fields, selected, rowCount))
  }
}
