import type { ReactNode } from 'react'
import discountRule from '../../rules/discount.rule?raw'
import type { Sales } from '../data/open-sales.js'
import { addLine, addOrder } from '../data/order-edits.js'
import { useShown } from '../shell/shown-rows.js'
import { Button } from '../ui/button.js'
import { Code } from '../ui/code.js'
import { Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'

export function RulesPanel({ sales }: { sales: Sales }): ReactNode {
  const { show } = useShown()
  const discount = useAction()

  function orderTooMuch(): void {
    const unpaid = sales.orders.rows.findLast((order) => order.get('status') === 'Open')
    const line = addLine(sales, unpaid ?? addOrder(sales))
    line.set('quantity', 5000)
    show(line)
  }

  return (
    <div className="panel-body">
      <section className="rule" aria-label="Discount limit">
        <h3>
          Discount limit{' '}
          <span className="tag" data-tag="Device and server">
            Device and server
          </span>
        </h3>
        <p className="muted">
          This script travels with the table, so it refuses at once, even offline. The server runs
          it again.
        </p>
        <Code text={discountRule} />
        <Button onClick={() => discount.run(() => sales.lines.rowAtIndex(0).set('discount', 35))}>
          Try a 35% discount
        </Button>
        <Problem message={discount.error} />
      </section>
      <section className="rule" aria-label="Credit limit">
        <h3>
          Credit limit{' '}
          <span className="tag" data-tag="Server only">
            Server only
          </span>
        </h3>
        <p className="muted">
          Neither this script nor the customers’ limits ever leave the server. The edit is taken
          here, and the refusal lands on its row when it syncs.
        </p>
        <Button onClick={orderTooMuch}>Add 5,000 items to an order</Button>
      </section>
      <section className="rule" aria-label="Row filter">
        <h3>
          Row filter{' '}
          <span className="tag" data-tag="Server only">
            Server only
          </span>
        </h3>
        <p className="muted">
          Each account reads and writes only its own territory, and has a briefcase of its own.
          Switch account at the top to see other customers.
        </p>
      </section>
    </div>
  )
}
