import { Dataset, ValiseError, type Field } from '@valise/protocol'
import {
  checkCount,
  checkOptionNames,
  coerceValue,
  conformDataset,
  fieldPosition,
  gatherRows,
} from '@valise/protocol/internal'
import type { WriteDatasetOptions } from './packet-output.js'

const UNION_SOURCE = '@SourceTable'

/** The name, fields and rows that the options of a write pick out of its sources. */
export class RowSelection {
  readonly name: string
  readonly fields: readonly Field[]
  readonly includeSchema: boolean
  /** The fields, with no rows. */
  readonly empty: Dataset
  readonly #maxRows: number

  constructor(
    source: { readonly name: string; readonly fields: readonly Field[] },
    options: WriteDatasetOptions,
  ) {
    const { name = source.name, includeSchema = true, includeRows = true, maxRows = -1 } = options
    checkOptionNames(options, ['name', 'includeSchema', 'includeRows', 'maxRows', 'fields'])
    checkCount('maxRows', maxRows, -1)
    if (!includeSchema && !includeRows) {
      const message = `There is nothing of "${name}" to write. Include its schema, its rows or both.`
      throw new ValiseError('invalid-option', message, { table: name })
    }
    const named = (field: string): Field =>
      source.fields[fieldPosition(source.name, source.fields, field)]!
    this.name = name
    this.fields = options.fields?.map(named) ?? source.fields
    this.includeSchema = includeSchema
    this.empty = new Dataset({ name, fields: this.fields })
    this.#maxRows = !includeRows ? 0 : maxRows < 0 ? Infinity : maxRows
  }

  /** What to write of a source, when `written` rows have gone before it. */
  take(source: Dataset, written: number, unionSourceIndex?: number): Dataset {
    const rows = sliceRows(source, 0, this.#maxRows - written)
    const whole = unionSourceIndex === undefined ? rows : this.#marked(rows, unionSourceIndex)
    const { columns } = conformDataset(whole, this.fields)
    return Dataset.fromColumns(this.name, this.fields, columns, rows.rowCount)
  }

  #marked(rows: Dataset, unionSourceIndex: number): Dataset {
    const marker = this.fields[fieldPosition(this.name, this.fields, UNION_SOURCE)]!
    const value = coerceValue(marker, unionSourceIndex)
    const isKept = (_: unknown, at: number): boolean => rows.fields[at]!.name !== UNION_SOURCE
    const fields = [...rows.fields.filter(isKept), marker]
    const columns = [...rows.columns.filter(isKept), { get: () => value }]
    return Dataset.fromColumns(rows.name, fields, columns, rows.rowCount)
  }
}

/** At most `count` rows, from `start` on. */
export function sliceRows(dataset: Dataset, start: number, count: number): Dataset {
  const length = Math.min(count, dataset.rowCount - start)
  if (length === dataset.rowCount) return dataset
  return gatherRows(
    dataset,
    new Int32Array(length).map((_, row) => start + row),
  )
}
