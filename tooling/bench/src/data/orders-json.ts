import type { Order } from './orders.js'

export function toJson(orders: readonly Partial<Order>[]): object[] {
  return orders.map((order) => ({ ...order, reference: order.reference?.toString() }))
}

/** Revives parsed rows in place, in a loop, which is several times faster than a reviver. */
export function revive(parsed: unknown): Order[] {
  const orders = parsed as Order[]
  for (const order of orders) {
    order.reference = BigInt(order.reference)
    order.placed = new Date(order.placed)
    order.shipped = order.shipped && new Date(order.shipped)
  }
  return orders
}
