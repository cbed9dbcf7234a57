import { ValiseError } from '@valise/protocol'

/** What one request may cost. A request over a limit is refused whole, never cut short. */
export interface Limits {
  /** The size of a request's body, as sent and after inflating. 64 MiB by default. */
  readonly maxBodyBytes: number
  /** The changes in a batch. 250,000 by default. */
  readonly maxChanges: number
  /** The tables that one request reads. 200 by default. */
  readonly maxTables: number
  /** The rows that one request reads, over all its tables. 2,000,000 by default. */
  readonly maxRows: number
  /** The size of those rows as the database prints them. 256 MiB by default. */
  readonly maxReplyBytes: number
  /** How deep a `where` nests. 100 by default, which is also the most. */
  readonly maxExpressionDepth: number
  /** How long one SQL statement runs, waits for locks included. 30 seconds by default. */
  readonly statementTimeoutMs: number
}

const defaults: Limits = {
  maxBodyBytes: 64 * 2 ** 20,
  maxChanges: 250_000,
  maxTables: 200,
  maxRows: 2_000_000,
  maxReplyBytes: 256 * 2 ** 20,
  maxExpressionDepth: 100,
  statementTimeoutMs: 30_000,
}

/** The defaults under the given limits. Throws `invalid-option`. */
export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined)
  for (const [name, value] of entries) {
    if (!Object.hasOwn(defaults, name)) {
      const known = Object.keys(defaults).join(', ')
      throw new ValiseError('invalid-option', `There is no limit "${name}". There are: ${known}.`)
    }
    if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) {
      const message = `The limit "${name}" must be a whole number from 1 to ${2 ** 31 - 1}.`
      throw new ValiseError('invalid-option', message)
    }
  }
  return Object.freeze({ ...defaults, ...Object.fromEntries(entries) })
}
