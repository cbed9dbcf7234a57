import type { Order } from '../data/orders.js'

export type SortField = 'customer' | 'city'

/** The jobs of a client-side table, as each library would have them done. */
export interface ClientTable {
  readonly rowCount: number
  /** Sorts all rows. The function that it returns reads the field in that order, off the clock. */
  sort(field: SortField): () => unknown[]
  /** Changes the rows' quantity so that the change can be sent or taken back. */
  update(ids: readonly number[], quantity: number): void
  /** The sum of these rows' quantities. */
  sumByKey(ids: readonly number[]): number
  /** Builds an index, and returns what sums the customers' quantities through it. */
  indexCustomers?(): (customers: readonly number[]) => number
}

export type LoadTable = (orders: readonly Order[]) => ClientTable | Promise<ClientTable>

export function sumOf<T>(items: Iterable<T>, quantityOf: (item: T) => unknown): number {
  let sum = 0
  for (const item of items) sum += Number(quantityOf(item))
  return sum
}
