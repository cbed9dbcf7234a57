import { Dataset } from '../dataset/dataset.js'
import { conformDataset } from '../dataset/reshape-dataset.js'
import type { ChangeFailure, Delta, FailureCode } from '../delta/delta.js'
import { ValiseError } from '../errors/valise-error.js'
import type { Field } from '../schema/field.js'
import type { TableData } from './transport.js'

// A packet has room for datasets and deltas only, so what else a reply says travels in a dataset of
// our own, last in the packet. That keeps packets standard and works in every format.

export const CURSORS = 'valise.cursors'
export const FAILURES = 'valise.failures'

const cursorFields: readonly Field[] = [
  { name: 'table', dataType: 'WideString' },
  { name: 'cursor', dataType: 'Memo' },
  { name: 'partial', dataType: 'Boolean' },
]

const failureFields: readonly Field[] = [
  { name: 'table', dataType: 'WideString' },
  { name: 'recordId', dataType: 'Integer' },
  { name: 'code', dataType: 'WideString' },
  { name: 'field', dataType: 'WideString' },
  { name: 'constraint', dataType: 'WideString' },
  { name: 'gone', dataType: 'Boolean' },
]

/** The dataset that carries the tables' cursors, or `undefined` if none has one. */
export function cursorsDataset(
  tables: readonly { name: string; cursor?: string; partial?: boolean }[],
): Dataset | undefined {
  const rows = tables
    .filter(({ cursor }) => cursor !== undefined)
    .map(({ name, cursor, partial = false }) => [name, cursor, partial])
  return rows.length === 0 ? undefined : new Dataset({ name: CURSORS, fields: cursorFields, rows })
}

/** Pairs each dataset of a reply with its cursor. */
export function withCursors(datasets: readonly Dataset[], cursors?: Dataset): TableData[] {
  const rows = cursors ? [...conformDataset(cursors, cursorFields).rows()] : []
  return datasets.map((dataset) => {
    const row = rows.find(([table]) => table === dataset.name)
    return row ? { dataset, cursor: String(row[1]), partial: row[2] === true } : { dataset }
  })
}

/** The dataset that carries the changes' failures, or `undefined` if none has one. */
export function failuresDataset(deltas: readonly Delta[]): Dataset | undefined {
  const rows = deltas.flatMap(({ name, changes }) =>
    changes.flatMap(({ recordId, failure }) => {
      if (!failure) return []
      const { code, field = null, constraint = null, gone = false } = failure
      return [[name, recordId, code, field, constraint, gone]]
    }),
  )
  return rows.length === 0
    ? undefined
    : new Dataset({ name: FAILURES, fields: failureFields, rows })
}

/** Puts each failure back on its change. */
export function withFailures(deltas: readonly Delta[], failures?: Dataset): Delta[] {
  if (!failures) return [...deltas]
  const byChange = new Map<string, ChangeFailure>()
  for (const row of conformDataset(failures, failureFields).rows()) {
    const [table, recordId, code, field, constraint, gone] = row
    if (typeof code !== 'string') {
      throw new ValiseError('invalid-packet', 'The reply lists a failure that has no code.')
    }
    byChange.set(`${recordId} ${table}`, {
      // A newer server may know more codes; they pass through.
      code: code as FailureCode,
      ...(typeof field === 'string' && { field }),
      ...(typeof constraint === 'string' && { constraint }),
      ...(gone === true && { gone }),
    })
  }
  return deltas.map((delta) => ({
    ...delta,
    changes: delta.changes.map((change) => {
      const failure = byChange.get(`${change.recordId} ${delta.name}`)
      return failure ? { ...change, failure } : change
    }),
  }))
}
