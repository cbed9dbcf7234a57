import { DataTable } from '@valise/datatable'
import type { Field } from '@valise/protocol'

/** A row as an application without Valise would hold it. */
export interface Order {
  id: number
  customer: number
  quantity: number
  reference: bigint
  placed: Date
  shipped: Date | null
  amount: string
  weight: number | null
  paid: boolean
  status: string
  city: string
  note: string | null
}

export const ROW_COUNT = 100_000

export const fields: readonly (Field & { name: keyof Order })[] = [
  { name: 'id', dataType: 'AutoInc', inPrimaryKey: true },
  { name: 'customer', dataType: 'Integer' },
  { name: 'quantity', dataType: 'Integer' },
  { name: 'reference', dataType: 'LargeInt' },
  { name: 'placed', dataType: 'DateTime', databaseType: 'timestamptz' },
  { name: 'shipped', dataType: 'DateTime', databaseType: 'timestamptz' },
  { name: 'amount', dataType: 'Decimal', precision: 12, scale: 2 },
  { name: 'weight', dataType: 'Float' },
  { name: 'paid', dataType: 'Boolean' },
  { name: 'status', dataType: 'WideString', size: 20 },
  { name: 'city', dataType: 'WideString', size: 40 },
  { name: 'note', dataType: 'WideString', size: 80 },
]

export const names = fields.map(({ name }) => name)

const STATUSES = ['open', 'packed', 'shipped', 'returned']
const CITIES = ['köln', 'lisboa', 'oslo', 'são paulo', 'toronto', 'wellington', 'kyoto', 'nairobi']
const WORDS = ['fragile', 'call first', 'leave at door', 'gift', 'urgent', 'second floor']
const YEAR_SECONDS = 365 * 86_400

/** The same rows every time, with ids from 1 and about ten for each customer. */
export function makeOrders(count: number): Order[] {
  let state = 1
  const below = (limit: number): number => {
    state = (state * 48_271) % 0x7fffffff
    return state % limit
  }
  const oneOf = (choices: readonly string[]): string => choices[below(choices.length)]!
  return Array.from({ length: count }, (_, at) => {
    const placed = Date.UTC(2025, 0, 1) + below(YEAR_SECONDS) * 1000 + below(1000)
    return {
      id: at + 1,
      customer: 1 + below(Math.ceil(count / 10)),
      quantity: 1 + below(100),
      reference: 2n ** 60n + BigInt(below(1e9)),
      placed: new Date(placed),
      shipped: below(4) === 0 ? null : new Date(placed + below(1e9)),
      amount: (below(1e6) / 100).toFixed(2),
      weight: below(5) === 0 ? null : below(1e6) / 1000,
      paid: below(2) === 0,
      status: oneOf(STATUSES),
      city: oneOf(CITIES),
      // Joined, so that it is one flat string, as text from a driver or a parser is.
      note: below(3) === 0 ? null : [oneOf(WORDS), below(1e5)].join(' '),
    }
  })
}

/** A table built from values, each of which is checked and converted. */
export function tableOf(orders: readonly Order[]): DataTable {
  return new DataTable({ name: 'orders', fields, rows: orders })
}
