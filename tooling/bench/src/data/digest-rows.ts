import { createHash } from 'node:crypto'
import type { DataTable } from '@valise/datatable'
import { fields, type Order } from './orders.js'

/** Rows in anybody's form. */
export interface Grid {
  readonly rowCount: number
  get(row: number, position: number): unknown
}

/** A hash of every cell, which is the same however instants and bigints are represented. */
export function digestRows(rows: Grid | readonly Order[] | DataTable): string {
  const grid = asGrid(rows)
  const hash = createHash('sha1')
  for (let row = 0; row < grid.rowCount; row++) {
    const cells = fields.map(({ dataType }, position) => {
      const value = grid.get(row, position) ?? null
      return dataType === 'DateTime' && value !== null ? +new Date(value as string) : String(value)
    })
    hash.update(`${cells.join('|')}\n`)
  }
  return `${grid.rowCount} rows, ${hash.digest('hex')}`
}

function asGrid(rows: Grid | readonly Order[] | DataTable): Grid {
  if ('toDataset' in rows) return rows.toDataset()
  if ('get' in rows) return rows
  return { rowCount: rows.length, get: (row, position) => rows[row]![fields[position]!.name] }
}
