import type { ChangeValues, Value } from '@valise/protocol'
import type { ResultRow } from './connection.js'
import type { Inputs } from './statement-inputs.js'
import type { TableSql } from './table-sql.js'

/** A row that a statement returned. */
export interface FoundRow {
  /** Which of the statement's inputs it is for, if the statement says. */
  readonly index: number
  readonly values: ChangeValues
  /** Whether it passes the caller's row filter. */
  readonly visible: boolean
}

/** A select list, and how to read what it yields. */
export function rowSelection(
  { fields }: TableSql,
  positions: readonly number[],
  { filter, ordinal }: Pick<Inputs<never>, 'filter' | 'ordinal'>,
): { list: string; read(row: ResultRow): FoundRow } {
  const names = positions.map((at) => `c${at}`)
  const list = [
    `${ordinal ?? '1'}::text as n`,
    ...(filter ? [`(${filter} is true)::text as visible`] : []),
    ...positions.map((at, index) => `${fields[at]!.select} as ${names[index]}`),
  ].join(', ')
  const blank = fields.map((): Value | undefined => undefined)
  return {
    list,
    read(row) {
      const values = blank.slice()
      for (let index = 0; index < positions.length; index++) {
        const at = positions[index]!
        // Every column of the list is text.
        values[at] = fields[at]!.read(row[names[index]!] as string | null)
      }
      return { index: Number(row.n) - 1, values, visible: !filter || row.visible === 'true' }
    },
  }
}
