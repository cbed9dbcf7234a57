import type { Field } from '@valise/protocol'
import type { DatasetHeader, DatasetWriter, PacketWriter, WireDelta } from '@valise/streamer'
import { TextOutput } from '@valise/streamer/internal'
import { applyTransform } from '../apply-transform.js'
import { writeField } from '../layout/field-element.js'
import { tag } from '../syntax/tag.js'
import type { XmlSettings } from '../xml-options.js'
import { RowWriter } from './row-writer.js'

const INDENT = '  '

export class XmlPacketWriter implements PacketWriter {
  readonly #settings: XmlSettings
  readonly #output: TextOutput

  constructor(settings: XmlSettings) {
    this.#settings = settings
    this.#output = new TextOutput(settings)
    this.#line(0, '<?xml version="1.0" encoding="UTF-8"?>')
    this.#line(0, `<${settings.documentName}>`)
  }

  beginDataset({ name, fields, includeSchema }: DatasetHeader): DatasetWriter {
    this.#line(1, tag('Dataset', { name }))
    if (includeSchema) {
      const { includeEmptyAttributes } = this.#settings
      this.#list(
        'Schema',
        fields.flatMap((field) => writeField(field, includeEmptyAttributes)),
      )
    } else {
      this.#list('Fields', fields.flatMap(writeType))
    }
    const rows = new RowWriter(fields, INDENT.repeat(2), this.#settings)
    return {
      write: ({ columns, rowCount }) => {
        for (let row = 0; row < rowCount; row++) {
          this.#output.write(rows.write('Row', (position) => columns[position]!.get(row)))
        }
      },
      end: () => this.#line(1, '</Dataset>'),
    }
  }

  writeDelta({ name, fields, keyFields, reduced, changes }: WireDelta): void {
    this.#line(1, tag('Delta', { name, reduced: reduced || undefined }))
    const keys = keyFields.map((field) => tag('Key', { field }, '/>'))
    this.#list('Fields', [...fields.flatMap(writeType), ...keys])
    const sides = new RowWriter(fields, INDENT.repeat(3), this.#settings)
    for (const { type, recordId, status, message, oldValues, newValues } of changes) {
      this.#line(2, tag('Change', { type, recordId, status, message: message || undefined }))
      if (type !== 'insert' || oldValues.some((value) => value !== null)) {
        this.#output.write(sides.write('Old', (position) => oldValues[position]!))
      }
      if (type !== 'delete' || newValues.some((value) => value !== null)) {
        this.#output.write(sides.write('New', (position) => newValues[position]!))
      }
      this.#line(2, '</Change>')
    }
    this.#line(1, '</Delta>')
  }

  async finish(): Promise<Uint8Array<ArrayBuffer>> {
    const { documentName, writeXslt } = this.#settings
    this.#line(0, `</${documentName}>`)
    const packet = this.#output.finish()
    if (!writeXslt) return packet
    const result = await applyTransform('writeXslt', writeXslt, new TextDecoder().decode(packet))
    return typeof result === 'string' ? new TextEncoder().encode(result) : new Uint8Array(result)
  }

  #list(element: 'Schema' | 'Fields', lines: readonly string[]): void {
    this.#line(2, `<${element}>`)
    for (const line of lines) this.#line(3, line)
    this.#line(2, `</${element}>`)
  }

  #line(level: number, markup: string): void {
    this.#output.write(`${INDENT.repeat(level)}${markup}\n`)
  }
}

/** Only what it takes to read the field's values back exactly. */
function writeType({ name, dataType, databaseType, scale }: Field): string[] {
  return writeField({ name, dataType, databaseType, scale }, false)
}
