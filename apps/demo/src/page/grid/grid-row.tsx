import type { DataTableRow } from '@valise/client'
import { useRow } from '@valise/react'
import { memo, type ReactNode } from 'react'
import { explainError } from '../sheets/explain-error.js'
import { describeValue } from '../sheets/format-value.js'
import { storedField, type Sheet } from '../sheets/sheet.js'
import { Icon } from '../ui/icon.js'
import { CellValue } from './cell-value.js'
import type { Cursor } from './use-cursor.js'

export interface RowPlace {
  readonly index: number
  readonly top: number
  /** The id for the current cell, if it is in this row. */
  readonly cellId: string | undefined
  readonly onSelect: Cursor['select']
}

interface GridRowProps extends RowPlace {
  readonly sheet: Sheet
  readonly row: DataTableRow
  readonly currentColumn: number | undefined
  readonly editor: ReactNode
  readonly onEdit: (row: DataTableRow, column: number) => void
}

/** Follows its own row, so an edit renders this one and leaves the others be. */
export const GridRow = memo(function GridRow(props: GridRowProps): ReactNode {
  const { sheet, row, index, top, cellId, currentColumn, editor, onSelect, onEdit } = props
  const { values, original, changedFields, state, error } = useRow(row)
  const refusal = error && explainError(error)
  const isCurrent = currentColumn !== undefined

  return (
    <div
      className="grid-row"
      role="row"
      aria-rowindex={index + 2}
      aria-selected={isCurrent}
      data-state={error ? 'refused' : state}
      style={{ top }}
    >
      <div role="rowheader" aria-label={error ? `Refused: ${refusal}` : state} title={refusal}>
        {error ? <Icon name="alert" /> : state !== 'unchanged' && <span className="dot" />}
      </div>
      {sheet.columns.map((column, at) => {
        const stored = storedField(column)
        const before = original?.[stored]
        const isChanged = state === 'modified' && changedFields.includes(stored)
        const isHere = at === currentColumn
        return (
          <div
            key={column.field}
            role="gridcell"
            id={isHere ? cellId : undefined}
            aria-selected={isHere}
            aria-readonly={!column.edit}
            data-field={column.field}
            data-kind={column.kind}
            data-changed={isChanged || undefined}
            title={isChanged ? `Was ${describeValue(sheet, column, before)}` : undefined}
            onClick={(event) => {
              if (isHere && editor) return
              onSelect(row, at)
              if (isHere || event.detail > 1) onEdit(row, at)
            }}
          >
            {(isHere && editor) || <CellValue kind={column.kind} value={values[column.field]} />}
          </div>
        )
      })}
      {error && isCurrent && !editor && (
        <p className="callout" aria-hidden>
          <span>{refusal}</span>
        </p>
      )}
    </div>
  )
})
