import { fieldPosition, type Field } from '../schema/field.js'
import type { Value } from '../values/value.js'
import { decoderFor } from '../values/value-text.js'
import { buildColumn } from './column.js'
import { Dataset } from './dataset.js'

/** A dataset of rows whose values are already canonical. A missing value is NULL. */
export function datasetOfRows(
  name: string,
  fields: readonly Field[],
  rows: readonly (readonly (Value | undefined)[])[],
): Dataset {
  const columns = fields.map((field, position) =>
    buildColumn(field, rows.length, (row) => rows[row]![position] ?? null),
  )
  return Dataset.fromColumns(name, fields, columns, rows.length)
}

/** One row for each pick: the dataset's row `pick`, or `extras[~pick]` where it is negative. */
export function gatherRows(
  dataset: Dataset,
  picks: Int32Array,
  extras: readonly (readonly (Value | undefined)[])[] = [],
): Dataset {
  const columns = dataset.columns.map((column, position) => {
    const values = extras.map((row) => row[position] ?? null)
    return (
      column.gather?.(picks, values) ??
      buildColumn(dataset.fields[position]!, picks.length, (row) => {
        const pick = picks[row]!
        return pick < 0 ? values[~pick]! : column.get(pick)
      })
    )
  })
  return Dataset.fromColumns(dataset.name, dataset.fields, columns, picks.length)
}

/** The rows of several datasets, one after another, under the first one's name and fields. */
export function concatDatasets(first: Dataset, ...rest: readonly Dataset[]): Dataset {
  const parts = [first, ...rest.map((part) => conformDataset(part, first.fields))]
  const rowCount = parts.reduce((sum, part) => sum + part.rowCount, 0)
  const columns = first.fields.map((field, position) => {
    let [part, start] = [0, 0]
    return buildColumn(field, rowCount, (row) => {
      while (row - start >= parts[part]!.rowCount) start += parts[part++]!.rowCount
      return parts[part]!.columns[position]!.get(row - start)
    })
  })
  return Dataset.fromColumns(first.name, first.fields, columns, rowCount)
}

/**
 * The dataset under other fields, matched by name, with values converted where the types differ.
 * Throws `unknown-field` if it lacks one of them; its other columns are left out.
 */
export function conformDataset(dataset: Dataset, fields: readonly Field[]): Dataset {
  if (dataset.fields === fields) return dataset
  const columns = fields.map((field) => {
    const position = fieldPosition(dataset.name, dataset.fields, field.name)
    const column = dataset.columns[position]!
    if (sameForm(dataset.fields[position]!, field)) return column
    const decode = decoderFor(field)
    return buildColumn(field, dataset.rowCount, (row) => decode(column.get(row)))
  })
  return Dataset.fromColumns(dataset.name, fields, columns, dataset.rowCount)
}

/** Whether a canonical value of one field is a canonical value of the other. */
export function sameForm(a: Field, b: Field): boolean {
  return a.dataType === b.dataType && a.databaseType === b.databaseType && a.scale === b.scale
}
