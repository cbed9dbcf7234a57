import type { TableTarget } from '../changes/table-target.js'
import type { WorkingChange } from '../changes/working-change.js'
import type { Inputs } from './statement-inputs.js'

/** What the changes of one statement have in common. All but `type` are fields' positions. */
export interface Shape {
  readonly type: WorkingChange['type']
  readonly written: readonly number[]
  /** Compared with their old values, besides the key. */
  readonly checked: readonly number[]
}

/** The statement for changes of one shape. `returning` is a select list, and may be empty. */
export function generatedSql(
  target: TableTarget,
  shape: Shape,
  inputs: Inputs<WorkingChange>,
  returning: string,
): string {
  const { fields } = target.sql
  const table = `${target.sql.target.from} as t`
  const values = shape.written.map((at) => inputs.value(at, 'new', (c) => c.valueToWrite(at)))
  const tail = returning && ` returning ${returning}`
  if (shape.type === 'insert') {
    if (values.length === 0) return `insert into ${table} default values${tail}`
    const from = inputs.from?.()
    const rows = from
      ? `select ${values.join(', ')} from ${from} order by ${inputs.ordinal}`
      : `values (${values.join(', ')})`
    return `insert into ${table} (${columnList(target, shape.written)}) ${rows}${tail}`
  }

  const old = (at: number): string => inputs.value(at, 'old', (change) => change.oldValues[at])
  const where = [
    ...target.locators.map((at) => `t.${fields[at]!.column} = ${old(at)}`),
    ...shape.checked.map((at) => fields[at]!.same(old(at))),
    ...(inputs.filter ? [inputs.filter] : []),
  ].join(' and ')
  const from = inputs.from?.()
  const joined = (word: string): string => (from ? `${word} ${from}` : '')
  if (shape.type === 'delete')
    return `delete from ${table}${joined(' using')} where ${where}${tail}`
  // An update that changes nothing still has to find its row.
  if (values.length === 0) return `select ${returning} from ${table}${joined(',')} where ${where}`
  const set = shape.written.map((at, index) => `${fields[at]!.column} = ${values[index]}`)
  return `update ${table} set ${set.join(', ')}${joined(' from')} where ${where}${tail}`
}

/** An INSERT for rows that leave different fields to their defaults, which arrays cannot say. */
export function insertValuesSql(
  target: TableTarget,
  columns: readonly number[],
  rows: readonly (readonly string[])[],
  returning: string,
): string {
  const values = rows.map((row) => `(${row.join(', ')})`).join(', ')
  const table = `${target.sql.target.from} as t (${columnList(target, columns)})`
  return `insert into ${table} values ${values} returning ${returning}`
}

function columnList(target: TableTarget, positions: readonly number[]): string {
  return positions.map((at) => target.sql.fields[at]!.column).join(', ')
}
