import { ValiseError } from '@valise/protocol'
import type { XmlElement } from '../xml/parse-xml.js'

/** An object of a `.daSchema` file. Every property is optional, and reads as empty if it is missing. */
export class SchemaNode {
  readonly #properties: ReadonlyMap<string, XmlElement>

  constructor(element?: XmlElement) {
    this.#properties = new Map(element?.children.map((child) => [child.name, child]))
  }

  get name(): string {
    return this.text('Name')
  }

  /** The text of each property. */
  get properties(): Map<string, string> {
    return new Map([...this.#properties.keys()].map((name) => [name, this.text(name)]))
  }

  /** Text that is only white space is a formatter's. */
  text(property: string): string {
    const text = this.#properties.get(property)?.text ?? ''
    return text.trim() === '' && text.includes('\n') ? '' : text
  }

  flag(property: string, unset: boolean = false): boolean {
    const text = this.text(property).trim()
    if (/^(?:true|false|)$/i.test(text)) return text === '' ? unset : text.toLowerCase() === 'true'
    const message = `In the schema, ${property} of "${this.name}" is neither True nor False.`
    throw new ValiseError('invalid-schema', message)
  }

  object(property: string): SchemaNode {
    return new SchemaNode(this.#properties.get(property))
  }

  items(collection: string): SchemaNode[] {
    return this.#properties.get(collection)?.children.map((item) => new SchemaNode(item)) ?? []
  }
}
