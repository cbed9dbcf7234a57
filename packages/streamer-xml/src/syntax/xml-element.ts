import type { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { resolveReferences, unescapeForbidden } from './escapes.js'
import type { XmlSource } from './xml-source.js'

/** A run of whole elements in a checked document. */
export interface Fragment {
  readonly source: XmlSource
  readonly start: number
  end: number
}

const MARKUP = /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->|<\?[^]*?\?>|<(?!\/)/g

export class XmlElement {
  readonly name: string
  readonly children: XmlElement[] = []
  /** The element's own text, decoded. */
  text = ''
  readonly #attributes: Readonly<Record<string, string>> | undefined
  readonly #fragment: Fragment
  readonly #ordinal: number

  /** `attributes` are as fast-xml-parser gives them; `ordinal` counts the fragment's start tags. */
  constructor(
    name: string,
    attributes: Readonly<Record<string, string>> | undefined,
    fragment: Fragment,
    ordinal: number,
  ) {
    this.name = name
    this.#attributes = attributes
    this.#fragment = fragment
    this.#ordinal = ordinal
  }

  get hasAttributes(): boolean {
    return this.#attributes !== undefined
  }

  get attributeNames(): string[] {
    return Object.keys(this.#attributes ?? {}).map((key) => key.slice(1))
  }

  attribute(name: string): string | undefined {
    const raw = this.#attributes?.[`@${name}`]
    return raw && unescapeForbidden(resolveReferences(raw.replace(/[\t\n]/g, ' ')))
  }

  required(name: string): string {
    const value = this.attribute(name)
    if (value === undefined) throw this.fault(`has a <${this.name}> with no "${name}" attribute`)
    return value
  }

  /** An empty attribute counts as a missing one, here and in `integer`. */
  flag(name: string): boolean | undefined {
    const value = this.attribute(name)?.trim()
    if (!value) return undefined
    if (!/^(?:true|false|1|0)$/i.test(value)) throw this.badAttribute(name, 'true or false')
    return /^[t1]/i.test(value)
  }

  integer(name: string, least: number, most: number): number | undefined {
    const value = this.attribute(name)?.trim()
    if (!value) return undefined
    if (/^[+-]?\d+$/.test(value) && +value >= least && +value <= most) return +value
    throw this.badAttribute(name, `a whole number from ${least} to ${most}`)
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const value = this.required(name)
    const choice = choices.find((candidate) => candidate === value)
    if (choice === undefined) throw this.badAttribute(name, choices.join(' or '))
    return choice
  }

  /** The children of an element that is to hold nothing else, and only those with these names. */
  content(...names: string[]): XmlElement[] {
    if (this.text.trim() !== '') throw this.fault(`has text directly in <${this.name}>`)
    if (names.length > 0) for (const child of this.children) child.expect(...names)
    return this.children
  }

  expect(...names: string[]): this {
    if (names.includes(this.name)) return this
    throw this.fault(`has <${this.name}> where <${names.join('> or <')}> is due`)
  }

  badAttribute(name: string, wanted: string): ValiseError {
    return this.fault(`has ${name}=${describeValue(this.attribute(name))} where ${wanted} is due`)
  }

  fault(fault: string, code?: string): ValiseError {
    return this.#fragment.source.fault(this.#offset(), fault, code)
  }

  get place(): string {
    return this.#fragment.source.place(this.#offset())
  }

  /** Found only for an error, which spares the parser from noting every position. */
  #offset(): number {
    const { source, start, end } = this.#fragment
    let before = this.#ordinal
    for (const { 0: markup, index } of source.text.slice(start, end).matchAll(MARKUP)) {
      if (markup === '<' && before-- === 0) return start + index
    }
    return start
  }
}
