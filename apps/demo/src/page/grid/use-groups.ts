import type { DataTableRow } from '@valise/client'
import { useTableValue } from '@valise/react'
import { useCallback, useMemo, useState } from 'react'
import { formatValue } from '../sheets/format-value.js'
import type { Column, Sheet } from '../sheets/sheet.js'

/** A line of the grid: a row, or the label of a group. */
export type Item = DataTableRow | string

export interface Groups {
  readonly items: readonly Item[]
  readonly sizeOf: (label: string) => number
  readonly isOpen: (label: string) => boolean
  readonly toggle: (label: string) => void
}

const byLabel = new Intl.Collator('en', { numeric: true }).compare

/** The rows under a heading for each value of a column, or as they are if there is no column. */
export function useGroups(
  { table }: Sheet,
  rows: readonly DataTableRow[],
  column: Column | undefined,
): Groups {
  const [closed, setClosed] = useState<readonly string[]>([])
  const read = useCallback(() => column && rows.map((row) => row.get(column.field)), [rows, column])
  const values = useTableValue(table, read)

  const groups = useMemo(() => {
    const groups = new Map<string, DataTableRow[]>()
    values?.forEach((value, at) => {
      const label = formatValue(column?.kind, value) || 'None'
      if (!groups.has(label)) groups.set(label, [])
      groups.get(label)!.push(rows[at]!)
    })
    return groups
  }, [rows, values, column])

  return useMemo(() => {
    const isOpen = (label: string): boolean => !closed.includes(label)
    const labels = [...groups.keys()].sort(byLabel)
    return {
      items: column
        ? labels.flatMap((label) => [label, ...(isOpen(label) ? groups.get(label)! : [])])
        : rows,
      sizeOf: (label) => groups.get(label)?.length ?? 0,
      isOpen,
      toggle: (label) =>
        setClosed(isOpen(label) ? [...closed, label] : closed.filter((each) => each !== label)),
    }
  }, [rows, groups, closed, column])
}
