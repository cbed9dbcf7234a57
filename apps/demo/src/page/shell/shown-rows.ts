import type { DataTableRow } from '@valise/client'
import { createContext, use } from 'react'

export interface Shown {
  /** The rows that the grids are to bring into view: a customer, or an order and one of its lines. */
  readonly rows: readonly DataTableRow[]
  readonly show: (row: object) => void
}

export const ShownContext = createContext<Shown>({ rows: [], show() {} })

export function useShown(): Shown {
  return use(ShownContext)
}
