import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

const NOT_XML = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u

/** The XPath expression that yields exactly this value, which is how libxslt takes a parameter. */
export function parameterExpression(name: string, value: unknown): string {
  if (typeof value === 'boolean') return `${value}()`
  if (typeof value === 'number') {
    return Number.isFinite(value) ? String(value) : `${Math.sign(value) || 0} div 0`
  }
  if (typeof value === 'string' && !NOT_XML.test(value)) return literal(value.split("'"))
  const message = `Parameter "${name}" must be a number, a boolean or text that XML allows, not ${describeValue(value)}.`
  throw new ValiseError('invalid-option', message)
}

/**
 * XPath 1.0 has no escapes, so apostrophes are joined in with `concat`. Halving keeps the
 * expression shallow, where one long list of arguments would meet libxml2's limit on recursion.
 */
function literal(pieces: readonly string[]): string {
  if (pieces.length === 1) return `'${pieces[0]}'`
  const half = pieces.length >> 1
  return `concat(${literal(pieces.slice(0, half))},"'",${literal(pieces.slice(half))})`
}
