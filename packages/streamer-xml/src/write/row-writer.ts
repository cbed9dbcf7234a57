import type { Field, Value } from '@valise/protocol'
import { toBase64, valueToText } from '@valise/protocol/internal'
import { deflate } from 'pako'
import { escapeForbidden, escapeName, FORBIDDEN, quoteContent } from '../syntax/escapes.js'
import type { XmlSettings } from '../xml-options.js'

/** A quick test that finds all text which needs any care, and a little that does not. */
const NOT_PLAIN = /^\s|\s$|[^ -\uD7FF]|[&<>]/

/** Writes the rows of one dataset, or the sides of one delta's changes: an element for each value. */
export class RowWriter {
  readonly #names: readonly string[]
  readonly #indent: string
  readonly #skipNull: boolean
  /** Blobs past a reader's limit on inflating are written as they are. */
  #roomToCompress: number

  constructor(fields: readonly Field[], indent: string, settings: XmlSettings) {
    this.#names = fields.map((field) => escapeName(field.name))
    this.#indent = indent
    this.#skipNull = settings.skipNull
    this.#roomToCompress = settings.compressBlobs ? settings.maxInflatedBytes : -1
  }

  write(element: string, valueAt: (position: number) => Value): string {
    const indent = this.#indent
    let cells = ''
    for (let position = 0; position < this.#names.length; position++) {
      const value = valueAt(position)
      if (value === null && this.#skipNull) continue
      cells += `${indent}  ${this.#cell(this.#names[position]!, value)}\n`
    }
    return cells
      ? `${indent}<${element}>\n${cells}${indent}</${element}>\n`
      : `${indent}<${element}/>\n`
  }

  #cell(name: string, value: Value): string {
    if (value === null) return `<${name} null="true"/>`
    if (typeof value === 'string' && NOT_PLAIN.test(value)) {
      const escaped = FORBIDDEN.test(value)
      const padded = /^\s|\s$/.test(value)
      const marks = `${padded ? ' xml:space="preserve"' : ''}${escaped ? ' escaped="true"' : ''}`
      return `<${name}${marks}>${quoteContent(escaped ? escapeForbidden(value) : value)}</${name}>`
    }
    if (value instanceof Uint8Array && value.length <= this.#roomToCompress) {
      this.#roomToCompress -= value.length
      return `<${name} compressed="true">${toBase64(deflate(value))}</${name}>`
    }
    return `<${name}>${valueToText(value)}</${name}>`
  }
}
