import type { ReactNode } from 'react'
import type { Column } from '../sheets/sheet.js'
import { Icon } from '../ui/icon.js'

export interface Sort {
  readonly field: string
  readonly descending: boolean
}

interface GridHeaderProps {
  readonly columns: readonly Column[]
  readonly sort: Sort | undefined
  readonly onSort: (sort: Sort | undefined) => void
}

/** A click sorts upward, the next downward, and the third goes back to the sheet's own order. */
export function GridHeader({ columns, sort, onSort }: GridHeaderProps): ReactNode {
  return (
    <div className="grid-row grid-header" role="row" aria-rowindex={1}>
      <div role="columnheader" aria-label="State" />
      {columns.map(({ field, label, kind }) => {
        const own = sort?.field === field ? sort : undefined
        const next = own?.descending ? undefined : { field, descending: own !== undefined }
        return (
          <div
            key={field}
            role="columnheader"
            data-kind={kind}
            aria-sort={own && (own.descending ? 'descending' : 'ascending')}
          >
            <button type="button" onClick={() => onSort(next)}>
              {label}
              {own && <Icon name={own.descending ? 'down' : 'up'} />}
            </button>
          </div>
        )
      })}
    </div>
  )
}
