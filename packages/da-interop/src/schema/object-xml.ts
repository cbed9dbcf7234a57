import { cdata, escapeText, tag } from '../xml/write-xml.js'

/** The properties of an object of a `.daSchema` file. `undefined` leaves one out. */
export type Properties = Readonly<Record<string, string | boolean | Nested | undefined>>

/** A property that is more than plain text. */
export interface Nested {
  readonly attributes?: Record<string, string>
  /** Properties, the items of a collection, or text that is already XML. */
  readonly content: Properties | Properties[] | string
}

export function object(type: string, content: Nested['content']): Nested {
  return { attributes: { Type: type, IsObject: 'true' }, content }
}

export function collection(itemClass: string, items: Properties[]): Nested {
  const more = { IsCollection: 'true', Count: String(items.length), ItemClass: itemClass }
  const { attributes } = object(`${itemClass}Collection`, items)
  return { attributes: { ...attributes, ...more }, content: items }
}

export function absent(type: string): Nested {
  return { attributes: { ...object(type, '').attributes, IsNull: 'true' }, content: '' }
}

export function strings(text: string): Nested {
  return object('TStrings', escapeText(text))
}

export function verbatim(text: string): Nested {
  return { content: cdata(text) }
}

/** `margin` is a line break and the element's indent, or empty for no white space at all. */
export function objectXml(name: string, { attributes, content }: Nested, margin: string): string {
  if (typeof content === 'string') return tag(name, content, attributes)
  const inner = margin && `${margin}\t`
  const children = Array.isArray(content)
    ? content.map((item, index) => objectXml(`Item${index}`, { content: item }, inner))
    : Object.keys(content)
        .sort((a, b) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1))
        .flatMap((key) => {
          const value = content[key]
          return value === undefined ? [] : [objectXml(key, nested(value), inner)]
        })
  return tag(name, children.length > 0 ? inner + children.join(inner) + margin : '', attributes)
}

function nested(value: string | boolean | Nested): Nested {
  if (typeof value === 'boolean') return { content: value ? 'True' : 'False' }
  return typeof value === 'string' ? { content: escapeText(value) } : value
}
