import type { Journal } from './journal.js'
import type { Ledger } from './ledger.js'
import type { Network } from './network.js'

/** What the clients of one run share. */
export interface World {
  readonly seed: number
  readonly network: Network
  readonly ledger: Ledger
  readonly journal: Journal
  /** Whether saves fail and programs crash. */
  hasFaults: boolean
  nextId(): number
}
