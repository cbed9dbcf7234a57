import type { Customer, Line, Order, Product, SalesTables } from '../data/link-tables.js'
import { setProduct } from '../data/order-edits.js'
import { defineSheet, type Sheet } from './sheet.js'

export type Sheets = Readonly<Record<'customers' | 'orders' | 'lines' | 'products', Sheet>>

export function salesSheets(tables: SalesTables): Sheets {
  const { customers, orders, lines, products } = tables
  return {
    customers: defineSheet<Customer>({
      table: customers,
      noun: 'Customer',
      titleField: 'name',
      columns: [
        { field: 'id', label: 'No.', width: 96, kind: 'key' },
        { field: 'name', label: 'Name', width: 200, edit: true },
        { field: 'kind', label: 'Kind', width: 120, kind: 'tag', edit: true, groups: true },
        { field: 'town', label: 'Town', width: 120, edit: true, groups: true },
        { field: 'balance', label: 'Unpaid', width: 120, kind: 'money' },
      ],
    }),
    orders: defineSheet<Order>({
      table: orders,
      noun: 'Order',
      titleField: 'customer',
      sortedBy: [
        { field: 'placed_on', descending: true },
        { field: 'id', descending: true },
      ],
      columns: [
        { field: 'id', label: 'Order', width: 96, kind: 'key' },
        {
          field: 'customer',
          source: 'customer_id',
          label: 'Customer',
          width: 170,
          edit: true,
          groups: true,
        },
        { field: 'placed_on', label: 'Date', width: 132, kind: 'date', edit: true },
        { field: 'status', label: 'Status', width: 108, kind: 'tag', edit: true, groups: true },
        { field: 'note', label: 'Note', width: 120, edit: true },
        { field: 'total', label: 'Total', width: 112, kind: 'money' },
      ],
    }),
    lines: defineSheet<Line>({
      table: lines,
      noun: 'Line',
      titleField: 'product',
      columns: [
        { field: 'id', label: 'Line', width: 96, kind: 'key' },
        { field: 'order_id', label: 'Order', width: 96, kind: 'key' },
        {
          field: 'product',
          source: 'product_id',
          label: 'Product',
          width: 180,
          edit: (line, id) => setProduct(tables, line, Number(id)),
          groups: true,
        },
        { field: 'quantity', label: 'Quantity', width: 88, kind: 'number', edit: true },
        { field: 'unit_price', label: 'Price', width: 88, kind: 'money', edit: true },
        {
          field: 'discount',
          label: 'Discount',
          width: 92,
          kind: 'percent',
          edit: true,
          groups: true,
        },
        { field: 'total', label: 'Total', width: 112, kind: 'money' },
      ],
    }),
    products: defineSheet<Product>({
      table: products,
      noun: 'Product',
      columns: [
        { field: 'id', label: 'No.', width: 96, kind: 'key' },
        { field: 'name', label: 'Name', width: 220 },
        { field: 'category', label: 'Category', width: 140, kind: 'tag', groups: true },
        { field: 'price', label: 'List price', width: 120, kind: 'money' },
      ],
    }),
  }
}
