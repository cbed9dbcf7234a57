import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

/** Properties whose names start with this are ours, and are never shown. */
export const RESERVED = 'valise.'

/** A copy of the properties. Throws `invalid-value` for one that would not come back as it is. */
export function checkProperties(properties: ReadonlyMap<string, string>): Map<string, string> {
  for (const [name, value] of properties) {
    checkText('property name', name)
    checkText(`property "${name}"`, value)
    if (name.startsWith(RESERVED)) {
      const message = `Briefcase properties that start with "${RESERVED}" are reserved. Give "${name}" another name.`
      throw new ValiseError('invalid-value', message)
    }
  }
  return new Map(properties)
}

/** Names and properties are stored in UTF-8, which cannot spell half of a surrogate pair. */
export function checkText(what: string, text: unknown): void {
  if (typeof text === 'string' && !/\p{Surrogate}/u.test(text)) return
  const message = `A briefcase cannot keep ${describeValue(text)} as its ${what}. It takes a string of whole characters.`
  throw new ValiseError('invalid-value', message)
}

/** Follows storage from `before` to `after`, but for properties that have been changed here. */
export function mergeProperties(
  properties: Map<string, string>,
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
): void {
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    if (properties.get(name) !== before.get(name)) continue
    const value = after.get(name)
    if (value === undefined) properties.delete(name)
    else properties.set(name, value)
  }
}
