const ISO_DATE = /^(?:[+-]\d\d)?\d{4}(?:-\d\d){0,2}$/
const ZONE = /\dZ\b|\b(?:Z|UTC?|GMT|[ECMP][SD]T)\b|:\d\d(?:\.\d{1,9})? ?[+-]\d\d/i

/** A `Date` of a host whose zone is UTC. */
export class UtcDate extends Date {
  static {
    for (const name of Object.getOwnPropertyNames(Date.prototype)) {
      if (!/^[gs]etUTC/.test(name)) continue
      const value: unknown = Reflect.get(Date.prototype, name)
      Object.defineProperty(this.prototype, name.replace('UTC', ''), { value })
    }
  }

  override getTimezoneOffset(): number {
    return Number.isNaN(this.getTime()) ? NaN : 0
  }

  override toDateString(): string {
    return this.toUTCString().replace(/^(\w+), (\d+) (\w+) (\S+) .*/, '$1 $3 $2 $4')
  }

  override toTimeString(): string {
    return this.toUTCString().replace(/^.* (\S+) GMT$/, '$1 GMT+0000')
  }

  override toString(): string {
    if (Number.isNaN(this.getTime())) return this.toUTCString()
    return `${this.toDateString()} ${this.toTimeString()}`
  }
}

/** `Date.parse`, with text that names no zone read on the UTC clock. */
export function parseAsUtc(text: string): number {
  if (ISO_DATE.test(text) || ZONE.test(text)) return Date.parse(text)
  return Date.parse(/\dT\d/.test(text) ? `${text}Z` : `${text} UTC`)
}
