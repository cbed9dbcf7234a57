import type { Decimal } from '@valise/client'

// Decimals arrive as text such as '12.50'. Sums are done in whole cents, so nothing drifts.

/** For amounts that have their two decimal places, as a `numeric(n, 2)` always does. */
function toCents(amount: Decimal): bigint {
  return BigInt(amount.replace('.', ''))
}

function fromCents(cents: bigint): Decimal {
  const digits = String(cents < 0n ? -cents : cents).padStart(3, '0')
  return `${cents < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`
}

/** Rounded to the cent, halves upward. */
export function lineTotal(quantity: number, price: Decimal, discount: number): Decimal {
  return fromCents((BigInt(quantity) * toCents(price) * BigInt(100 - discount) + 50n) / 100n)
}

export function sum(amounts: readonly Decimal[]): Decimal {
  return fromCents(amounts.reduce((total, amount) => total + toCents(amount), 0n))
}
