import type { DataTable, DataTableRow, Decimal, Sync } from '@valise/client'
import type * as Generated from '../../tables.js'
import { lineTotal, sum } from './money.js'

export type Product = Generated.ProductsRow
export type Customer = Generated.CustomersRow & { readonly balance: Decimal }
export type Order = Generated.OrdersRow & {
  readonly customer: string | null
  readonly total: Decimal
}
export type Line = Generated.OrderLinesRow & {
  readonly product: string | null
  readonly total: Decimal
}

export interface SalesTables {
  readonly products: DataTable<Product, never>
  readonly customers: DataTable<Customer, Generated.CustomersInsert>
  readonly orders: DataTable<Order, Generated.OrdersInsert>
  readonly lines: DataTable<Line, Generated.OrderLinesInsert>
  readonly linesOf: (orderId: number) => DataTableRow<Line>[]
}

/** Adds the lookups and totals. A briefcase keeps data and not code, so this runs at each load. */
export function linkTables(sync: Sync<Generated.Tables>): SalesTables {
  const products = sync.table('products')

  const lines = sync
    .table('order_lines')
    .addLookupField({
      name: 'product',
      sourceField: 'product_id',
      lookupTable: products,
      lookupKeyField: 'id',
      lookupResultField: 'name',
    })
    .addCalculatedField({
      name: 'total',
      dataType: 'Decimal',
      cached: true,
      calculate: (line) =>
        lineTotal(line.get('quantity'), line.get('unit_price'), line.get('discount')),
    })
  const linesByOrder = lines.buildIndexForField('order_id')
  const linesOf = (orderId: number) => linesByOrder.rowsWithValue(orderId)

  const orders = sync
    .table('orders')
    .addLookupField({
      name: 'customer',
      sourceField: 'customer_id',
      lookupTable: sync.table('customers'),
      lookupKeyField: 'id',
      lookupResultField: 'name',
    })
    .addCalculatedField({
      name: 'total',
      dataType: 'Decimal',
      cached: true,
      calculate: (order) => sum(linesOf(order.get('id')).map((line) => line.get('total'))),
    })
  const ordersByCustomer = orders.buildIndexForField('customer_id')

  const customers = sync.table('customers').addCalculatedField({
    name: 'balance',
    dataType: 'Decimal',
    cached: true,
    calculate(customer) {
      const placed = ordersByCustomer.rowsWithValue(customer.get('id'))
      const unpaid = placed.filter((order) => order.get('status') !== 'Paid')
      return sum(unpaid.map((order) => order.get('total')))
    },
  })

  return { products, customers, orders, lines, linesOf }
}
