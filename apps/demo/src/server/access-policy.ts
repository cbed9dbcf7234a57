import { where, type AccessPolicy } from '@valise/server'
import { defaultAccount, isAccount, type Account } from '../accounts.js'

export interface SalesSession {
  readonly userId: Account
  /** The id of the batch that the request carries, if any. */
  readonly batchId: string | null
}

/**
 * Each account gets the rows of its territory. The token is `<account>` or `<account>.<database>`
 * and proves nothing: a real application checks a signed one, with `bearerTokens`.
 */
export function accessPolicy(databaseId: string): AccessPolicy<SalesSession> {
  return {
    authenticate({ headers }) {
      const token = headers.get('authorization')?.replace(/^Bearer /i, '') ?? defaultAccount
      const [account = '', database = databaseId] = token.split('.')
      // Changes made to an earlier database's rows must never reach this one's.
      if (!isAccount(account) || database !== databaseId) return undefined
      return { userId: account, batchId: headers.get('idempotency-key') }
    },
    grants({ userId }) {
      const own = { read: true, insert: true, update: true, where: where('territory', '=', userId) }
      return {
        tables: {
          products: 'read',
          customers: { ...own, hidden: ['territory', 'credit_limit'] },
          orders: { ...own, delete: true, hidden: ['territory'] },
          order_lines: { ...own, delete: true, hidden: ['territory'] },
        },
        commands: ['add_history'],
      }
    },
  }
}
