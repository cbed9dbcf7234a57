import { createHash } from 'node:crypto'
import { CompiledQuery, type QueryResult, type Transaction } from 'kysely'
import type { Statement } from './render.js'

/** Beyond this many on one connection, statements run unprepared. */
const MOST_PREPARED = 200
const PREPARABLE = /^[\s(]*(?:insert|update|delete|merge|select|with)\b/i

export type ResultRow = Record<string, unknown>

/** A transaction, as the processor's own statements use it. */
export class Connection {
  readonly #db: Transaction<unknown>
  #prepared: Set<unknown> | undefined

  constructor(transaction: Transaction<unknown>) {
    this.#db = transaction.withoutPlugins()
  }

  query(sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<ResultRow>> {
    return this.#db.executeQuery<ResultRow>(CompiledQuery.raw(sql, [...parameters]))
  }

  async run({ sql, parameters }: Statement, prepare: boolean): Promise<QueryResult<ResultRow>> {
    const values = prepare && PREPARABLE.test(sql) ? parameters.map(literal).join(', ') : undefined
    const name =
      values === undefined || values.includes('\0') ? undefined : await this.#prepare(sql)
    if (!name) return this.query(sql, parameters)
    return this.query(values ? `execute ${name}(${values})` : `execute ${name}`)
  }

  /** Undoes the work if it throws, or if it caught an error and left the transaction aborted. */
  async atomically<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.query('savepoint valise')
    try {
      const result = await work()
      await this.query('release savepoint valise')
      return result
    } catch (error) {
      await this.#undo()
      throw error
    }
  }

  /** Runs a statement only to see what it throws. */
  async errorOf(sql: string, parameters?: readonly unknown[]): Promise<unknown> {
    await this.query('savepoint valise')
    const error = await this.query(sql, parameters).then(
      () => undefined,
      (thrown: unknown) => thrown,
    )
    await this.#undo()
    return error
  }

  async #undo(): Promise<void> {
    await this.query('rollback to savepoint valise')
    await this.query('release savepoint valise')
  }

  async #prepare(sql: string): Promise<string | undefined> {
    // Asked in each transaction, since a pooler may have handed over another connection.
    if (!this.#prepared) {
      const { rows } = await this.query(
        `select name from pg_prepared_statements where starts_with(name, 'valise_')`,
      )
      this.#prepared = new Set(rows.map(({ name }) => name))
    }
    const name = `valise_${createHash('sha256').update(sql).digest('hex').slice(0, 32)}`
    if (this.#prepared.has(name)) return name
    if (this.#prepared.size >= MOST_PREPARED) return undefined
    await this.query(`prepare ${name} as ${sql}`)
    this.#prepared.add(name)
    return name
  }
}

/** EXECUTE takes no bound parameters. An `E''` string means the same under every setting. */
function literal(value: unknown): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return `array[${value.map(literal).join(',')}]::text[]`
  return `E'${String(value).replace(/['\\]/g, '$&$&')}'`
}
