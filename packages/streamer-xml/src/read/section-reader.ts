import { Dataset, type Field, type Value } from '@valise/protocol'
import { buildColumn, checkFields } from '@valise/protocol/internal'
import type { ElementReader, WireChange, WireDelta } from '@valise/streamer'
import { checkElementSize } from '@valise/streamer/internal'
import { readField } from '../layout/field-element.js'
import { unescapeName } from '../syntax/escapes.js'
import { parseFragment } from '../syntax/parse-fragment.js'
import type { XmlElement } from '../syntax/xml-element.js'
import type { XmlSettings } from '../xml-options.js'
import type { Section } from './packet-outline.js'
import { RowReader } from './row-reader.js'

/** What every format can write, so that any change that is read can be answered. */
const ID_RANGE = [-(2 ** 31), 2 ** 31 - 1] as const

/** Parses a `<Dataset>` or a `<Delta>` when it is asked for. */
export class SectionReader {
  readonly #section: Section
  readonly #settings: XmlSettings
  readonly #head: XmlElement
  readonly #name: string

  constructor(section: Section, settings: XmlSettings) {
    this.#section = section
    this.#settings = settings
    this.#head = parseFragment(section.startTag)[0]!
    this.#name = this.#head.required('name')
  }

  get element(): ElementReader {
    const name = this.#name
    if (this.#head.name === 'Delta') {
      return { kind: 'delta', name, read: ({ fields }) => this.#readDelta(fields) }
    }
    const { schema } = this.#section
    return {
      kind: 'dataset',
      name,
      hasSchema: schema?.source.text.startsWith('<Schema', schema.start) ?? false,
      read: ({ fields, loadRecords }) => this.#readDataset(fields, loadRecords),
    }
  }

  #readDataset(known: readonly Field[] | undefined, loadRecords: boolean): Dataset {
    const name = this.#name
    const listed = this.#schema()?.content('Field')
    const fields = listed ? readFields(listed, known) : (known ?? this.#fieldsInRows())
    if (!loadRecords) return new Dataset({ name, fields })

    const rows = this.#rowReader(fields)
    const values = fields.map((): Value[] => [])
    for (const row of this.#items('Row')) {
      rows.read(row).forEach((value, position) => values[position]!.push(value))
    }
    const { itemCount } = this.#section
    const columns = fields.map((field, at) =>
      buildColumn(field, itemCount, (row) => values[at]![row]!),
    )
    return Dataset.fromColumns(name, fields, columns, itemCount)
  }

  #readDelta(known: readonly Field[] | undefined): WireDelta {
    const listed = this.#schema()?.content('Field', 'Key')
    if (!listed) throw this.#head.fault('has a <Delta> with no <Fields>')
    const fields = readFields(
      listed.filter(({ name }) => name === 'Field'),
      known,
    )
    const sides = this.#rowReader(fields)
    const keyFields = listed
      .filter(({ name }) => name === 'Key')
      .map((key) => {
        const name = key.required('field')
        if (fields.some((field) => field.name === name)) return name
        throw key.badAttribute('field', 'the name of a <Field>')
      })
    const changes = Array.from(this.#items('Change'), (change) => readChange(change, sides))
    const reduced = this.#head.flag('reduced') ?? false
    return { name: this.#name, fields, keyFields, reduced, changes }
  }

  #schema(): XmlElement | undefined {
    return this.#section.schema && parseFragment(this.#section.schema)[0]
  }

  *#items(name: string): Iterable<XmlElement> {
    for (const batch of this.#section.batches) {
      for (const item of parseFragment(batch)) yield item.expect(name)
    }
  }

  #rowReader(fields: readonly Field[]): RowReader {
    const { maxCells, maxInflatedBytes } = this.#settings
    checkElementSize(this.#name, fields.length, this.#section.itemCount, maxCells)
    checkFields(this.#name, fields)
    return new RowReader(this.#name, fields, maxInflatedBytes)
  }

  /** With nothing to say what the types are, every field is text. */
  #fieldsInRows(): Field[] {
    const names = new Set<string>()
    for (const row of this.#items('Row')) {
      for (const cell of row.children) names.add(unescapeName(cell.name))
      checkElementSize(this.#name, names.size, 0, 0)
    }
    return Array.from(names, (name) => ({ name, dataType: 'WideString' }))
  }
}

/** `DateTime` alone does not say whether values have a time or a zone; the caller's field may. */
function readFields(elements: XmlElement[], known: readonly Field[] = []): Field[] {
  const zoned = new Set(
    known.filter((field) => field.databaseType === 'timestamptz').map(({ name }) => name),
  )
  return elements.map(readField).map((field) => {
    const open = field.dataType === 'DateTime' && field.databaseType === undefined
    return open && zoned.has(field.name) ? { ...field, databaseType: 'timestamptz' } : field
  })
}

function readChange(change: XmlElement, rows: RowReader): WireChange {
  const type = change.choice('type', ['insert', 'update', 'delete'])
  const sides = change.content('Old', 'New')
  const read = (side: string, mayBeLeftOut: boolean): Value[] => {
    const [first, second] = sides.filter(({ name }) => name === side)
    if (second) throw second.fault(`has <${side}> twice in one change`)
    // It would be read as a row of NULLs.
    if (!first && !mayBeLeftOut) throw change.fault(`has no <${side}> in this ${type}`)
    return rows.read(first)
  }
  const recordId = change.integer('recordId', ...ID_RANGE)
  if (recordId === undefined) throw change.fault('has a <Change> with no "recordId" attribute')
  const hasStatus = change.attribute('status') !== undefined
  return {
    type,
    recordId,
    status: hasStatus ? change.choice('status', ['pending', 'resolved', 'failed']) : 'pending',
    message: change.attribute('message') ?? '',
    oldValues: read('Old', type === 'insert'),
    newValues: read('New', type === 'delete'),
  }
}
