// Written by `valise codegen`. Run it again in place of editing this file.

import type { DateTime, Decimal, Input } from '@valise/client'

/** The type argument of `RemoteDataAdapter`. */
export interface Tables {
  customers: { row: CustomersRow; insert: CustomersInsert }
  order_lines: { row: OrderLinesRow; insert: OrderLinesInsert }
  orders: { row: OrdersRow; insert: OrdersInsert }
  products: { row: ProductsRow; insert: never }
}

export interface CustomersRow {
  readonly id: number
  name: string
  kind: 'Café' | 'Bakery' | 'Hotel' | 'Grocer'
  town: string | null
}

export interface CustomersInsert {
  name: string
  kind?: 'Café' | 'Bakery' | 'Hotel' | 'Grocer'
  town?: string | null
}

export interface OrderLinesRow {
  readonly id: number
  order_id: number
  product_id: number
  quantity: number
  unit_price: Decimal
  discount: number
}

export interface OrderLinesInsert {
  order_id: number
  product_id: number
  quantity: number
  unit_price: Input<Decimal>
  discount: number
}

export interface OrdersRow {
  readonly id: number
  customer_id: number
  placed_on: DateTime
  status: 'Open' | 'Shipped' | 'Paid'
  note: string | null
}

export interface OrdersInsert {
  customer_id: number
  placed_on?: Input<DateTime>
  status?: 'Open' | 'Shipped' | 'Paid'
  note?: string | null
}

export interface ProductsRow {
  readonly id: number
  readonly name: string
  readonly category: string
  readonly price: Decimal
}
