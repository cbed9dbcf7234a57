import { ValiseError } from '@valise/protocol'

/** Something in a `.daSchema` file that Valise cannot honour as it stands. */
export interface UnsupportedPart {
  /** What it is, such as `table "Orders"` or `field "Orders.Total"`. */
  readonly name: string
  /** Why, and what was done about it. */
  readonly reason: string
}

/** Gathers what reading a schema has to report. */
export class Findings {
  readonly parts: UnsupportedPart[] = []

  report(name: string, reason: string): void {
    this.parts.push({ name, reason })
  }

  /** What `read` returns, or nothing, with a report, if it throws `unsupported`. */
  attempt<T>(name: string, read: () => T): T[] {
    try {
      return [read()]
    } catch (error) {
      if (!(error instanceof ValiseError) || error.code !== 'unsupported') throw error
      this.report(name, `${error.message} It was left out.`)
      return []
    }
  }
}

export function unsupported(reason: string): ValiseError {
  return new ValiseError('unsupported', reason)
}
