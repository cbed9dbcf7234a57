/** The demo's accounts. Each sees the customers of its own territory. */
export const accounts = { north: 'North territory', south: 'South territory' } as const

export type Account = keyof typeof accounts

export const defaultAccount: Account = 'north'

export function isAccount(name: string): name is Account {
  return Object.hasOwn(accounts, name)
}
