import { quoteAttribute } from './escapes.js'

export type Attributes = Record<string, string | number | boolean | undefined>

/** A start tag, or with `/>` an empty element. Attributes that are `undefined` are left out. */
export function tag(name: string, attributes: Attributes, end: '>' | '/>' = '>'): string {
  let text = `<${name}`
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) text += ` ${key}="${quoteAttribute(String(value))}"`
  }
  return text + end
}
