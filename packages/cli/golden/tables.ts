// Written by `valise codegen`. Run it again in place of editing this file.

import type { DateTime, Decimal, Input } from '@valise/client'

/** The type argument of `RemoteDataAdapter`. */
export interface Tables {
  '2 odd "name" \'': { row: Table2OddNameRow; insert: Table2OddNameInsert }
  '?': { row: TableRow; insert: TableInsert }
  Orders: { row: OrdersRow; insert: OrdersInsert }
  __proto__: { row: ProtoRow; insert: ProtoInsert }
  big_orders: { row: BigOrdersRow; insert: never }
  orders: { row: Orders2Row; insert: Orders2Insert }
  '顧客': { row: 顧客Row; insert: 顧客Insert }
  'sales.order': { row: SalesOrderRow; insert: SalesOrderInsert }
}

export interface Table2OddNameRow {
  __proto__: string
  constructor: string | null
  toString: number | null
  'a b': string | null
  '1': number | null
  new: DateTime | null
}

export interface Table2OddNameInsert {
  __proto__: string
  constructor?: string | null | Object['constructor']
  toString?: number | null | Object['toString']
  'a b'?: string | null
  '1'?: number | null
  new?: Input<DateTime> | null
}

export interface TableRow {
  id: number
}

export interface TableInsert {
  id: number
}

export interface OrdersRow {
  readonly id: number
}

export type OrdersInsert = Record<string, never>

export interface ProtoRow {
  code: string
}

export interface ProtoInsert {
  code: string
}

export interface BigOrdersRow {
  readonly id: bigint | null
  readonly total: Decimal | null
}

/** Ends *\/ early? No. */
export interface Orders2Row {
  readonly id: bigint
  status: 'new' | 'it\'s \\ done' | 'two\nlines'
  /** With tax */
  total: Decimal
  readonly tax: Decimal | null
  placed: DateTime | null
  customer: bigint
  paid: boolean
  receipt: Uint8Array | null
  extra: string | null
}

export interface Orders2Insert {
  status?: 'new' | 'it\'s \\ done' | 'two\nlines'
  total: Input<Decimal>
  placed?: Input<DateTime> | null
  customer: Input<bigint>
  paid?: boolean
  receipt?: Uint8Array | null
  extra?: string | null
}

export interface 顧客Row {
  '名前': string
}

export interface 顧客Insert {
  '名前': string
}

export interface SalesOrderRow {
  id: number
  order_id: bigint | null
}

export interface SalesOrderInsert {
  id: number
  order_id?: Input<bigint> | null
}
