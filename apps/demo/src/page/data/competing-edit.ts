import { where, type DataTableRow } from '@valise/client'
import type { Line } from './link-tables.js'
import { offlineSwitch } from './offline-switch.js'
import type { Sales } from './open-sales.js'

/**
 * Sets up a conflict: with this device offline, head office changes the same order line on the
 * server. It is a line whose quantity was edited here, or else one that this edits first.
 */
export async function makeCompetingEdit(sales: Sales): Promise<DataTableRow<Line>> {
  const mine = sales.lines.changedRows.find(hasNewQuantity) ?? latestUntouchedLine(sales)
  const table = await sales.headOffice.getTable('order_lines', {
    where: where('id', '=', mine.get('id')),
  })
  const [theirs] = table.rows
  if (!theirs) throw new Error('The server no longer has that order line.')

  offlineSwitch.set(true)
  if (!hasNewQuantity(mine)) {
    mine.set('quantity', mine.get('quantity') + 4)
    mine.set('discount', otherThan([15, 12], mine.get('discount')))
  }
  theirs.set(
    'quantity',
    otherThan([24, 12, 6, 3], ...seen(mine, 'quantity'), theirs.get('quantity')),
  )
  theirs.set('discount', otherThan([8, 6, 4, 2], ...seen(mine, 'discount'), theirs.get('discount')))

  const { failures } = await sales.headOffice.applyChanges(table)
  if (failures[0]) throw new Error(`Head office’s edit was refused. ${failures[0].message}`)
  return mine
}

function hasNewQuantity(line: DataTableRow<Line>): boolean {
  return (
    line.state === 'modified' && !line.error && line.get('quantity') !== line.original('quantity')
  )
}

function latestUntouchedLine({ orders, linesOf }: Sales): DataTableRow<Line> {
  for (const order of orders.rowsSortedByField(['placed_on', 'id'], { ascending: false })) {
    const line = linesOf(order.get('id')).find(({ state }) => state === 'unchanged')
    if (line) return line
  }
  throw new Error('There is no order line on the server to compete for.')
}

function seen(line: DataTableRow<Line>, field: 'quantity' | 'discount'): unknown[] {
  return [line.get(field), line.original(field)]
}

/** There is always one more candidate than there are values to avoid. */
function otherThan(candidates: readonly number[], ...taken: unknown[]): number {
  return candidates.find((candidate) => !taken.includes(candidate))!
}
