import type { DataTableRow } from '@valise/client'
import type { Customer, Line, Order, SalesTables } from './link-tables.js'

export function addCustomer({ customers }: SalesTables): DataTableRow<Customer> {
  return customers.addNewRow({ name: 'New customer', kind: 'Café' })
}

/** An order with one line. Both have temporary keys until the server has them. */
export function addOrder(tables: SalesTables): DataTableRow<Order> {
  const { customers, orders } = tables
  const order = orders.addNewRow({
    customer_id: customers.rowAtIndex(orders.rowCount % customers.rowCount).get('id'),
    placed_on: today(),
    status: 'Open',
  })
  addLine(tables, order)
  return order
}

export function addLine(tables: SalesTables, order: DataTableRow<Order>): DataTableRow<Line> {
  const { products, lines, linesOf } = tables
  const product = products.rowAtIndex(linesOf(order.get('id')).length % products.rowCount)
  return lines.addNewRow({
    order_id: order.get('id'),
    product_id: product.get('id'),
    quantity: 6,
    unit_price: product.get('price'),
    discount: 0,
  })
}

/** Edit mode makes the two fields one change: rules and listeners never see half of it. */
export function setProduct({ products }: SalesTables, line: DataTableRow<Line>, id: number): void {
  const product = products.indexForField('id').rowWithValue(id)
  if (!product) return
  line.edit()
  try {
    line.set('product_id', id)
    line.set('unit_price', product.get('price'))
    line.post()
  } finally {
    if (line.editing) line.discard()
  }
}

export function removeOrder(
  { orders, lines, linesOf }: SalesTables,
  order: DataTableRow<Order>,
): void {
  for (const line of linesOf(order.get('id'))) lines.removeRow(line)
  orders.removeRow(order)
}

function today(): string {
  const now = new Date()
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10)
}
