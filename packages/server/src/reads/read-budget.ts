import { ValiseError } from '@valise/protocol'
import type { Limits } from '../service/limits.js'

/** What one request may still read, over all its tables. */
export class ReadBudget {
  #rows = 0
  #bytes = 0

  constructor(readonly limits: Limits) {}

  get rowsLeft(): number {
    return this.limits.maxRows - this.#rows
  }

  /** Throws `limit-exceeded` once the rows or their size are over the limit. */
  spend(table: string, rows: number, bytes: number): void {
    this.#rows += rows
    this.#bytes += bytes
    const { maxRows, maxReplyBytes } = this.limits
    if (this.#rows > maxRows) throw this.tooManyRows(table)
    if (this.#bytes > maxReplyBytes) throw exceeded(table, `${maxReplyBytes} bytes (maxReplyBytes)`)
  }

  tooManyRows(table: string): ValiseError {
    return exceeded(table, `${this.limits.maxRows} rows (maxRows)`)
  }
}

function exceeded(table: string, limit: string): ValiseError {
  const message = `Reading "${table}" takes the request over the limit of ${limit}. Narrow it with where or select, or fetch it in pages.`
  return new ValiseError('limit-exceeded', message, { table })
}
