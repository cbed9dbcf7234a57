import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'
import { checkFields, type Field } from '../schema/field.js'
import { coercerFor } from '../values/coerce-value.js'
import { dateTimeForm } from '../values/date-time.js'
import type { Value } from '../values/value.js'
import { buildColumn, type Column } from './column.js'
import { DateColumn } from './date-column.js'

/** The contents of a dataset that is built by hand. */
export interface DatasetOptions {
  readonly name: string
  readonly fields: readonly Field[]
  /**
   * Each row is an array in the order of the fields, or an object with a property for each field,
   * whose other properties are ignored. A value is anything that a setter takes.
   */
  readonly rows?: readonly (readonly unknown[] | object)[]
}

/** A table's fields and rows, held in typed columns. It never changes, so it is safe to share. */
export class Dataset {
  readonly name: string
  readonly fields: readonly Field[]
  #columns: readonly Column[]
  #rowCount: number

  constructor({ name, fields, rows = [] }: DatasetOptions) {
    checkFields(name, fields)
    const uneven = rows.findIndex((row) =>
      Array.isArray(row) ? row.length !== fields.length : typeof row !== 'object' || row === null,
    )
    if (uneven >= 0) {
      const row = rows[uneven]
      const fault = Array.isArray(row)
        ? `has ${row.length} values for ${fields.length} fields`
        : `is ${describeValue(row)}, not an array or an object`
      const message = `Row ${uneven} of "${name}" ${fault}.`
      throw new ValiseError('invalid-value', message, { table: name })
    }
    this.name = name
    this.fields = fields
    this.#rowCount = rows.length
    this.#columns = fields.map((field, position) => columnOf(field, rows, position))
  }

  /** @internal Takes the columns as they are; their values must be canonical. */
  static fromColumns(
    name: string,
    fields: readonly Field[],
    columns: readonly Column[],
    rowCount: number,
  ): Dataset {
    const dataset = new Dataset({ name, fields })
    dataset.#columns = columns
    dataset.#rowCount = rowCount
    return dataset
  }

  /** @internal */
  get columns(): readonly Column[] {
    return this.#columns
  }

  get rowCount(): number {
    return this.#rowCount
  }

  /** The value in a row, at a field's position. */
  get(row: number, position: number): Value {
    const column = this.#columns[position]
    if (!column || !Number.isInteger(row) || row < 0 || row >= this.#rowCount) {
      const message = `"${this.name}" has no row ${row} with a field ${position}: it has ${this.#rowCount} rows and ${this.fields.length} fields.`
      throw new ValiseError('out-of-range', message, { table: this.name })
    }
    const value = column.get(row)
    return value instanceof Uint8Array ? value.slice() : value
  }

  /** A row's values, in the order of the fields. */
  row(row: number): Value[] {
    return this.fields.map((_, position) => this.get(row, position))
  }

  *rows(): IterableIterator<Value[]> {
    for (let row = 0; row < this.#rowCount; row++) yield this.row(row)
  }

  /** Itself, so that a dataset can be passed wherever a table can. */
  toDataset(): Dataset {
    return this
  }
}

function columnOf(field: Field, rows: readonly object[], position: number): Column {
  const { name } = field
  const inputAt = (at: number): unknown => {
    const row = rows[at]
    // Any object has properties to read.
    return Array.isArray(row) ? row[position] : (row as Record<string, unknown>)[name]
  }
  const dates =
    field.dataType === 'DateTime' && DateColumn.of(dateTimeForm(field), rows.length, inputAt)
  if (dates) return dates
  const coerce = coercerFor(field)
  return buildColumn(field, rows.length, (row) => coerce(inputAt(row)))
}
