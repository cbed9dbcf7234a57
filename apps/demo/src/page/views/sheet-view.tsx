import { where, type DataTableRow, type Where } from '@valise/client'
import { useRows } from '@valise/react'
import { useEffect, useEffectEvent, useMemo, useState, type ReactNode } from 'react'
import type { Sort } from '../grid/grid-header.js'
import { Grid } from '../grid/grid.js'
import { useCursor } from '../grid/use-cursor.js'
import { useGroups } from '../grid/use-groups.js'
import { counted } from '../sheets/format-value.js'
import type { Sheet } from '../sheets/sheet.js'
import { useShown } from '../shell/shown-rows.js'
import { Button } from '../ui/button.js'
import { Empty } from '../ui/placeholders.js'
import { blankCondition, readCondition, templatesOf, type Condition } from './conditions.js'
import { FilterEditor } from './filter-editor.js'

interface SheetViewProps<Row extends object> {
  readonly label: string
  readonly sheet: Sheet
  /** Narrows the view to some of the table's rows, and puts a heading in place of the filter. */
  readonly scope?: { readonly where: Where; readonly heading: ReactNode }
  /** Buttons for the toolbar, and what goes beneath the grid, given the current row. */
  readonly actions?: (row: DataTableRow<Row> | undefined) => ReactNode
  readonly detail?: (row: DataTableRow<Row> | undefined) => ReactNode
}

/** A table in a grid, with its filter, sort and grouping. All three run on this device. */
export function SheetView<Row extends object>(props: SheetViewProps<Row>): ReactNode {
  const { label, sheet, scope, actions, detail } = props
  const { table, columns } = sheet
  const [conditions, setConditions] = useState<readonly Condition[]>([])
  const [sort, setSort] = useState<Sort>()
  const [groupBy, setGroupBy] = useState('')

  const read = useMemo(
    () => conditions.map((each) => readCondition(sheet, each)),
    [sheet, conditions],
  )
  const tests = scope ? [scope.where] : read.flatMap(({ test }) => test ?? [])
  const filter = tests.length > 0 ? where.and(...tests) : undefined
  const rows = useRows(table, {
    filter,
    sortedBy: sort ?? sheet.sortedBy,
    comparison: 'natural',
  })

  const groupings = columns.filter(({ groups }) => groups)
  const groups = useGroups(
    sheet,
    rows,
    groupings.find(({ field }) => field === groupBy),
  )
  const cursor = useCursor(groups.items)
  // The grid serves any table, and the caller knows which this is.
  const current = typeof cursor.item === 'object' ? (cursor.item as DataTableRow<Row>) : undefined

  const shown = useShown().rows
  const reveal = useEffectEvent(() => {
    const row = shown.find((each) => each.table === table)
    if (row && !rows.includes(row)) setConditions([])
    if (row) cursor.moveTo(row)
  })
  useEffect(() => reveal(), [shown])

  return (
    <>
      <section className="sheet" aria-label={label}>
        <div className="toolbar">
          {scope?.heading ?? (
            <>
              <Button
                icon="filter"
                onClick={() =>
                  setConditions([
                    ...conditions,
                    blankCondition(templatesOf(sheet)[Math.min(1, columns.length - 1)]!),
                  ])
                }
              >
                Filter
              </Button>
              {groupings.length > 0 && (
                <select
                  aria-label="Group by"
                  value={groupBy}
                  onChange={({ target }) => setGroupBy(target.value)}
                >
                  <option value="">No grouping</option>
                  {groupings.map(({ field, label }) => (
                    <option key={field} value={field}>
                      By {label.toLowerCase()}
                    </option>
                  ))}
                </select>
              )}
              <span className="muted count">{counted(rows.length, 'row')}</span>
            </>
          )}
          <div className="toolbar-actions">{actions?.(current)}</div>
        </div>
        <FilterEditor
          sheet={sheet}
          conditions={conditions}
          errors={read.map(({ error }) => error)}
          onChange={setConditions}
        />
        <Grid
          label={label}
          sheet={sheet}
          groups={groups}
          cursor={cursor}
          sort={sort}
          onSort={(next) => {
            setSort(next)
            cursor.moveTo(undefined)
          }}
          empty={
            conditions.length > 0 ? (
              <Empty icon="filter" title="No rows match">
                Change or remove a condition.
              </Empty>
            ) : (
              <Empty icon="plus" title="No rows yet" />
            )
          }
        />
      </section>
      {detail?.(current)}
    </>
  )
}
