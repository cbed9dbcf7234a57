import type { DataTableRow } from '@valise/client'
import { useMemo, useState, type ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { SidePanel } from '../panels/side-panel.js'
import { TableViews, type ViewName } from '../views/table-views.js'
import { Guide } from './guide.js'
import { Notices } from './notices.js'
import { ShownContext } from './shown-rows.js'
import { TopBar } from './top-bar.js'

export function Workspace({ sales }: { sales: Sales }): ReactNode {
  const [view, setView] = useState<ViewName>('Orders')
  const [rows, setRows] = useState<readonly DataTableRow[]>([])

  const shown = useMemo(() => {
    const { customers, lines, orders } = sales.sheets
    function show(given: object): void {
      // Rows of every type pass through here, and the grids treat them alike.
      const row = given as DataTableRow
      const isLine = row.table === lines.table
      const order = isLine && orders.table.indexForField('id').rowWithValue(row.get('order_id'))
      setView(row.table === customers.table ? 'Customers' : 'Orders')
      setRows(order ? [order, row] : [row])
    }
    return { rows, show }
  }, [sales, rows])

  function switchView(name: ViewName): void {
    setView(name)
    setRows([])
  }

  return (
    <ShownContext value={shown}>
      <TopBar sales={sales} />
      <div className="workspace">
        <Notices sales={sales} />
        <Guide sales={sales} />
        <div className="columns">
          <TableViews sales={sales} view={view} onView={switchView} />
          <SidePanel sales={sales} />
        </div>
      </div>
    </ShownContext>
  )
}
