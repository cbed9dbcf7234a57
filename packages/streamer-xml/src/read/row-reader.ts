import { ValiseError, type Field, type Value } from '@valise/protocol'
import { dataTypes, decodeValue } from '@valise/protocol/internal'
import { unescapeForbidden, unescapeName } from '../syntax/escapes.js'
import type { XmlElement } from '../syntax/xml-element.js'
import { BlobInflater } from './blob-inflater.js'

const CELL_MARKS = ['null', 'escaped', 'compressed']

/** Reads the rows of one dataset, or the sides of one delta's changes. */
export class RowReader {
  readonly #table: string
  readonly #fields: readonly Field[]
  readonly #positions: ReadonlyMap<string, number>
  readonly #blobs: BlobInflater

  constructor(table: string, fields: readonly Field[], maxInflatedBytes: number) {
    this.#table = table
    this.#fields = fields
    this.#positions = new Map(fields.map(({ name }, position) => [name, position]))
    this.#blobs = new BlobInflater(maxInflatedBytes)
  }

  /** A value for each field. One that has no element is NULL, as are all when there is no row. */
  read(row: XmlElement | undefined): Value[] {
    const values = new Array<Value | undefined>(this.#fields.length).fill(undefined)
    if (row?.hasAttributes) checkAttributes(row, `<${row.name}>`)
    for (const cell of row?.content() ?? []) {
      const position = this.#positions.get(unescapeName(cell.name))
      if (position === undefined) {
        const known = this.#fields.map(({ name }) => name).join(', ')
        throw cell.fault(`has <${cell.name}>, but the fields of "${this.#table}" are: ${known}`)
      }
      if (values[position] !== undefined) throw cell.fault(`has <${cell.name}> twice in one row`)
      values[position] = this.#value(this.#fields[position]!, cell)
    }
    return values.map((value) => value ?? null)
  }

  #value(field: Field, cell: XmlElement): Value {
    const [inner] = cell.children
    if (inner) throw inner.fault(`has <${inner.name}> inside the value of "${field.name}"`)
    if (!cell.hasAttributes) return this.#decode(field, cell.text, cell)

    if (cell.flag('null') ?? cell.flag('xsi:nil')) {
      if (cell.text.trim() === '') return null
      throw cell.fault(`has a <${cell.name}> that is marked NULL and has a value`)
    }
    if (cell.text.trim() === '') checkAttributes(cell, `an empty <${cell.name}>`, CELL_MARKS)
    const text = cell.flag('escaped') ? unescapeForbidden(cell.text) : cell.text
    const value = this.#decode(field, text, cell)
    if (!cell.flag('compressed')) return value
    if (value instanceof Uint8Array) return this.#blobs.inflate(value, cell)
    throw cell.fault(`has a compressed <${cell.name}>, which is not a blob`)
  }

  #decode(field: Field, text: string, cell: XmlElement): Value {
    const { kind } = dataTypes[field.dataType]
    if (kind === 'text') return decodeValue(field, text)
    // A stylesheet leaves an element empty where its source has no value.
    const trimmed = text.trim()
    if (trimmed === '' && kind !== 'bytes') return null
    try {
      return decodeValue(field, trimmed)
    } catch (cause) {
      if (!(cause instanceof ValiseError)) throw cause
      const details = { table: this.#table, field: field.name, cause }
      throw new ValiseError(cause.code, `${cell.place}: ${cause.message}`, details)
    }
  }
}

/** A value put in an attribute would otherwise be read as NULL, or as empty. */
function checkAttributes(element: XmlElement, what: string, marks: readonly string[] = []): void {
  const name = element.attributeNames.find(
    (name) => !/^xmlns$|:/.test(name) && !marks.includes(name),
  )
  if (name === undefined) return
  throw element.fault(
    `has the attribute "${name}" on ${what}. Write each value as an element's text`,
  )
}
