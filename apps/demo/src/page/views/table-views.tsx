import { useTableValue } from '@valise/react'
import type { ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { formatValue } from '../sheets/format-value.js'
import { Tabs } from '../ui/tabs.js'
import { CustomersView } from './customers-view.js'
import { LinesView } from './lines-view.js'
import { OrdersView } from './orders-view.js'
import { SheetView } from './sheet-view.js'

export type ViewName = 'Orders' | 'Order lines' | 'Customers' | 'Products'

interface TableViewsProps {
  readonly sales: Sales
  readonly view: ViewName
  readonly onView: (view: ViewName) => void
}

export function TableViews({ sales, view, onView }: TableViewsProps): ReactNode {
  const { orders, lines, customers, products } = sales
  const counts = useTableValue([orders, lines, customers, products], () => ({
    Orders: formatValue('number', orders.rowCount),
    'Order lines': formatValue('number', lines.rowCount),
    Customers: formatValue('number', customers.rowCount),
    Products: formatValue('number', products.rowCount),
  }))
  return (
    <main className="card">
      <Tabs label="Tables" tabs={counts} current={view} onChange={onView} />
      <div className="views" role="tabpanel" aria-label={view}>
        {view === 'Orders' && <OrdersView sales={sales} />}
        {view === 'Order lines' && <LinesView sales={sales} />}
        {view === 'Customers' && <CustomersView sales={sales} />}
        {view === 'Products' && <SheetView label="Products" sheet={sales.sheets.products} />}
      </div>
      <p className="hints muted">
        <span>
          <kbd>↑</kbd>
          <kbd>↓</kbd>
          <kbd>←</kbd>
          <kbd>→</kbd> move
        </span>
        <span>
          <kbd>Enter</kbd> or type to edit
        </span>
        <span>
          <kbd>Esc</kbd> cancel
        </span>
      </p>
    </main>
  )
}
