import type { ReactNode } from 'react'
import type { Sales } from '../data/open-sales.js'
import { addCustomer } from '../data/order-edits.js'
import { useShown } from '../shell/shown-rows.js'
import { Button } from '../ui/button.js'
import { SheetView } from './sheet-view.js'

export function CustomersView({ sales }: { sales: Sales }): ReactNode {
  const { show } = useShown()
  return (
    <SheetView
      label="Customers"
      sheet={sales.sheets.customers}
      actions={() => (
        <Button icon="plus" onClick={() => show(addCustomer(sales))}>
          New customer
        </Button>
      )}
    />
  )
}
