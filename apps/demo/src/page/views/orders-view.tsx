import { where, type DataTableRow } from '@valise/client'
import { useRow } from '@valise/react'
import { lazy, Suspense, useMemo, useState, type ReactNode } from 'react'
import type { Line, Order } from '../data/link-tables.js'
import type { Sales } from '../data/open-sales.js'
import { addLine, addOrder, removeOrder } from '../data/order-edits.js'
import { Key } from '../grid/cell-value.js'
import { rowKey } from '../grid/row-key.js'
import { formatValue } from '../sheets/format-value.js'
import { useShown } from '../shell/shown-rows.js'
import { Button } from '../ui/button.js'
import { SheetView } from './sheet-view.js'

const PrintDialog = lazy(() => import('../print/print-dialog.js'))

/** The orders, above the lines of the current one. */
export function OrdersView({ sales }: { sales: Sales }): ReactNode {
  const { show } = useShown()
  const [printed, setPrinted] = useState<DataTableRow<Order>>()
  return (
    <>
      <SheetView<Order>
        label="Orders"
        sheet={sales.sheets.orders}
        actions={(order) => (
          <>
            <Button
              icon="trash"
              label="Delete order"
              disabled={!order}
              onClick={() => order && removeOrder(sales, order)}
            />
            <Button
              icon="print"
              label="Print order"
              disabled={!order}
              onClick={() => setPrinted(order)}
            />
            <Button icon="plus" onClick={() => show(addOrder(sales))}>
              New order
            </Button>
          </>
        )}
        detail={(order) => order && <OrderLines key={rowKey(order)} sales={sales} order={order} />}
      />
      <Suspense>
        {printed && (
          <PrintDialog sales={sales} order={printed} onClose={() => setPrinted(undefined)} />
        )}
      </Suspense>
    </>
  )
}

function OrderLines({ sales, order }: { sales: Sales; order: DataTableRow<Order> }): ReactNode {
  const { lines, sheets } = sales
  const { show } = useShown()
  const { id, customer, total } = useRow(order).values
  const sheet = useMemo(
    () => ({
      ...sheets.lines,
      columns: sheets.lines.columns.filter(({ field }) => field !== 'order_id'),
    }),
    [sheets],
  )
  const heading = (
    <h2>
      Order <Key value={id} />
      <span className="muted text">
        {customer} · {formatValue('money', total)}
      </span>
    </h2>
  )
  return (
    <SheetView<Line>
      label="Lines of the order"
      sheet={sheet}
      scope={{ where: where('order_id', '=', id), heading }}
      actions={(line) => (
        <>
          <Button
            icon="trash"
            label="Delete line"
            disabled={!line}
            onClick={() => line && lines.removeRow(line)}
          />
          <Button icon="plus" onClick={() => show(addLine(sales, order))}>
            New line
          </Button>
        </>
      )}
    />
  )
}
