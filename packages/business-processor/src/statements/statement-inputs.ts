import type { Value } from '@valise/protocol'
import type { TableTarget } from '../changes/table-target.js'
import { writeArray, writeValue } from '../sql/index.js'
import type { Statement } from './render.js'

/** How a statement's text refers to the values of the rows that it is for. */
export interface Inputs<Row> {
  /** An expression of the type of the field at `position`. */
  value(position: number, side: 'old' | 'new', of: (row: Row) => Value | undefined): string
  /** The row filter, if one applies. */
  readonly filter?: string | undefined
  /** Each row's number, from 1, if there are several. */
  readonly ordinal?: string | undefined
  /** What to join to the table for several rows. Call it after the last `value`. */
  from?(): string | undefined
}

/** Binds one row as plain parameters, and several as one array for each value. */
export class BoundInputs<Row> implements Inputs<Row> {
  readonly filter: string | undefined
  readonly ordinal: string | undefined
  readonly #target: TableTarget
  readonly #rows: readonly Row[]
  readonly #parameters: unknown[]
  readonly #arrays: number[] = []

  constructor(target: TableTarget, rows: readonly Row[], filtered: boolean) {
    const filter = filtered ? target.filter : undefined
    this.#target = target
    this.#rows = rows
    // The filter was rendered alone, so its parameters have the first numbers.
    this.#parameters = [...(filter?.parameters ?? [])]
    this.filter = filter && `(${filter.sql})`
    this.ordinal = rows.length > 1 ? 'i.n' : undefined
  }

  value(position: number, _side: unknown, of: (row: Row) => Value | undefined): string {
    if (!this.ordinal) return this.single(position, of(this.#rows[0]!))
    const number = this.#parameters.push(writeArray(this.#rows.map((row) => of(row) ?? null)))
    this.#arrays.push(number)
    return this.#target.sql.fields[position]!.cast(`i.v${number}`)
  }

  single(position: number, value: Value | undefined): string {
    const text = writeValue(value ?? null)
    return this.#target.sql.fields[position]!.cast(`$${this.#parameters.push(text)}`)
  }

  from(): string | undefined {
    if (!this.ordinal) return undefined
    const arrays = this.#arrays.map((number) => `$${number}::text[]`).join(', ')
    const names = this.#arrays.map((number) => `v${number}`).join(', ')
    return `unnest(${arrays}) with ordinality as i(${names}, n)`
  }

  statement(sql: string): Statement {
    return { sql, parameters: this.#parameters }
  }
}
