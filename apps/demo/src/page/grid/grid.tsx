import type { DataTableRow } from '@valise/client'
import { useCallback, useId, useRef, useState, type KeyboardEvent, type ReactNode } from 'react'
import type { Sheet } from '../sheets/sheet.js'
import { CellEditor } from './cell-editor.js'
import { GridHeader, type Sort } from './grid-header.js'
import { GridRow } from './grid-row.js'
import { GroupRow } from './group-row.js'
import { moveFor } from './key-moves.js'
import { rowKey } from './row-key.js'
import type { Cursor } from './use-cursor.js'
import type { Groups } from './use-groups.js'
import { useVisibleRows } from './use-visible-rows.js'

interface GridProps {
  readonly label: string
  readonly sheet: Sheet
  readonly groups: Groups
  readonly cursor: Cursor
  readonly sort: Sort | undefined
  readonly onSort: (sort: Sort | undefined) => void
  /** Shown when there are no rows. */
  readonly empty: ReactNode
}

interface Editing {
  readonly row: DataTableRow
  readonly column: number
  /** The key that began the edit, which replaces the value. */
  readonly typed?: string
}

/** An editable grid. The focus stays on the grid itself, which names its current cell. */
export function Grid({ label, sheet, groups, cursor, sort, onSort, empty }: GridProps): ReactNode {
  const { columns } = sheet
  const { items } = groups
  const { moveTo, select } = cursor
  const cellId = useId()
  const element = useRef<HTMLDivElement>(null)
  const visible = useVisibleRows(element, items.length, cursor, cellId)
  const [editing, setEditing] = useState<Editing>()
  const isEditing = editing?.row === cursor.item && editing?.column === cursor.column
  if (editing && !isEditing) setEditing(undefined)

  const edit = useCallback(
    (row: DataTableRow, column: number, typed?: string) => {
      moveTo(row, column)
      if (columns[column]?.edit) setEditing({ row, column, typed })
    },
    [columns, moveTo],
  )

  function moveBy(rows: number, across: number): void {
    const within = (at: number, count: number): number => Math.max(0, Math.min(at, count - 1))
    moveTo(
      items[within(cursor.index + rows, items.length)],
      within(cursor.column + across, columns.length),
    )
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { item, column } = cursor
    if (event.target !== event.currentTarget || item === undefined) return
    const move = moveFor(event)
    const isTyped = event.key.length === 1 && !event.ctrlKey && !event.metaKey
    if (move) moveBy(...move)
    else if (!isTyped && event.key !== 'Enter' && event.key !== 'F2') return
    else if (typeof item === 'string') groups.toggle(item)
    else edit(item, column, isTyped && event.key !== ' ' ? event.key : undefined)
    event.preventDefault()
  }

  const editor = editing && (
    <CellEditor
      sheet={sheet}
      row={editing.row}
      column={columns[editing.column]!}
      typed={editing.typed}
      onClose={(across) => {
        setEditing(undefined)
        if (across === undefined) return
        element.current?.focus({ preventScroll: true })
        moveBy(0, across)
      }}
    />
  )
  const tracks = columns.map(({ width, kind }) =>
    kind ? `${width}px` : `minmax(${width}px, ${width}fr)`,
  )
  const minWidth = columns.reduce((total, { width }) => total + width, 28)

  return (
    <div
      ref={element}
      className="grid"
      role="grid"
      tabIndex={0}
      aria-label={label}
      aria-rowcount={items.length + 1}
      aria-activedescendant={items.length > 0 ? cellId : undefined}
      onKeyDown={onKeyDown}
    >
      <div
        className="grid-canvas"
        style={{
          minWidth,
          height: visible.height,
          gridTemplateColumns: `28px ${tracks.join(' ')}`,
        }}
      >
        <GridHeader columns={columns} sort={sort} onSort={onSort} />
        {visible.rows.map(({ index, start }) => {
          const item = items[index]!
          const isCurrent = index === cursor.index
          const place = {
            index,
            top: start,
            cellId: isCurrent ? cellId : undefined,
            onSelect: select,
          }
          return typeof item === 'string' ? (
            <GroupRow key={`group ${item}`} {...place} label={item} groups={groups} />
          ) : (
            <GridRow
              key={rowKey(item)}
              {...place}
              sheet={sheet}
              row={item}
              currentColumn={isCurrent ? cursor.column : undefined}
              editor={isCurrent ? editor : undefined}
              onEdit={edit}
            />
          )
        })}
      </div>
      {items.length === 0 && empty}
    </div>
  )
}
