import { sql, type Generated, type Kysely, type RawBuilder } from 'kysely'
import type { Order } from '../data/orders.js'

export interface Database {
  orders: Omit<Order, 'id'> & { id: Generated<number> }
}

/** A row's values but for its key, as they come in JSON. */
export type Values = Omit<Order, 'id'>

/** What the hand-written endpoints take. An update or a delete must find its row as it was read. */
export interface Changes {
  readonly inserts: readonly Values[]
  readonly updates: readonly { id: number; from: number; to: number }[]
  readonly deletes: readonly Order[]
}

export const columnTypes: Readonly<Record<keyof Values, string>> = {
  customer: 'int',
  quantity: 'int',
  reference: 'bigint',
  placed: 'timestamptz',
  shipped: 'timestamptz',
  amount: 'numeric(12,2)',
  weight: 'float8',
  paid: 'boolean',
  status: 'varchar(20)',
  city: 'varchar(40)',
  note: 'varchar(80)',
}

export const columns = Object.keys(columnTypes) as (keyof Values)[]

/** The arguments of `unnest` for these rows: one array for each of `columns`. */
export function unnested(rows: readonly Values[]): RawBuilder<unknown> {
  return sql.join(
    columns.map((name) => sql`${rows.map((row) => row[name])}::${sql.raw(columnTypes[name])}[]`),
  )
}

/** Inserts the rows in one statement, and returns their keys in ascending order. */
export async function insertAll(db: Kysely<Database>, rows: readonly Values[]): Promise<number[]> {
  const inserted = await sql<{ id: number }>`
    insert into orders (${sql.raw(columns.join())})
    select * from unnest(${unnested(rows)}) returning id`.execute(db)
  return inserted.rows.map(({ id }) => id).sort((a, b) => a - b)
}
