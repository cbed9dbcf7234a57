import type { ChangeValues } from '@valise/protocol'
import type { TableTarget } from '../changes/table-target.js'
import type { Connection } from './connection.js'
import { rowSelection, type FoundRow } from './row-selection.js'
import { BoundInputs } from './statement-inputs.js'

/** The most rows in one statement, which keeps each well inside a statement timeout. */
export const MOST_ROWS = 10_000

/**
 * For each set of values, the row that has its key, if there is one. With `lock`, rows are locked
 * in the order of their keys, so that two transactions that do so cannot deadlock over them.
 */
export async function readRows(
  connection: Connection,
  target: TableTarget,
  keys: readonly ChangeValues[],
  { lock = false } = {},
): Promise<(FoundRow | undefined)[]> {
  const found = new Array<FoundRow | undefined>(keys.length).fill(undefined)
  const { fields, key } = target.sql
  const source = lock ? target.sql.target : target.sql.view
  if (!source || key.length === 0) return found
  const columns = key.map((at) => `t.${fields[at]!.column}`)
  for (let start = 0; start < keys.length; start += MOST_ROWS) {
    const inputs = new BoundInputs(target, keys.slice(start, start + MOST_ROWS), true)
    const where = key.map(
      (at, index) => `${columns[index]} = ${inputs.value(at, 'old', (values) => values[at])}`,
    )
    const selection = rowSelection(target.sql, source.positions, inputs)
    const from = [`${source.from} as t`, inputs.from()].filter(Boolean).join(', ')
    const locking = lock ? ` order by ${columns.join(', ')} for no key update of t` : ''
    const sql = `select ${selection.list} from ${from} where ${where.join(' and ')}${locking}`
    const { rows } = await connection.run(inputs.statement(sql), target.processor.prepareCommands)
    for (const row of rows.map(selection.read)) found[start + row.index] = row
  }
  return found
}
