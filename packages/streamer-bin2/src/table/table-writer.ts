import { Dataset, type Value } from '@valise/protocol'
import { dataTypes, type Column } from '@valise/protocol/internal'
import type { DatasetHeader, DatasetWriter } from '@valise/streamer'
import { ByteReader } from '../bytes/byte-reader.js'
import type { ByteWriter } from '../bytes/byte-writer.js'
import type { NarrowText } from '../values/narrow-text.js'
import { widenFor, wireField, type WireField } from '../values/wire-field.js'
import { readRows } from './read-rows.js'
import { writeSchemaBlock } from './schema-block.js'
import { writeRows } from './write-rows.js'

/**
 * Writes a table element. Each column starts out in its own type. When a value turns up that the
 * type cannot hold, the column becomes wide text and the element is written again from its start.
 */
export class TableWriter implements DatasetWriter {
  readonly #output: ByteWriter
  readonly #header: DatasetHeader
  readonly #narrow: NarrowText
  readonly #start: number
  #fields: readonly WireField[]
  #rowCountAt = 0
  #rowsAt = 0
  #rowCount = 0

  constructor(output: ByteWriter, header: DatasetHeader, narrow: NarrowText) {
    this.#output = output
    this.#header = header
    this.#narrow = narrow
    this.#start = output.position
    this.#fields = header.fields.map((field) => wireField(field, narrow))
    this.#writeHead()
  }

  write(rows: Dataset): void {
    const end = this.#output.position
    if (!writeRows(this.#output, this.#fields, rows)) {
      const pieces = [this.#readBack(end), rows]
      this.#fields = this.#fields.map((wire, position) =>
        widenFor(wire, this.#narrow, valuesOf(rows.columns[position]!, rows.rowCount)),
      )
      this.#writeHead()
      for (const piece of pieces) writeRows(this.#output, this.#fields, piece)
    }
    this.#rowCount += rows.rowCount
  }

  end(): void {
    this.#output.patch(this.#rowCountAt, this.#rowCount)
  }

  #writeHead(): void {
    const output = this.#output
    output.position = this.#start
    writeSchemaBlock(output, this.#header.includeSchema ? this.#fields : undefined)
    this.#rowCountAt = output.claim(4)
    output.i32(this.#fields.length)
    for (const { field, wireType } of this.#fields) {
      output.name(field.name)
      output.u8(dataTypes[wireType].code)
      output.i32(field.size ?? 0)
    }
    this.#rowsAt = output.position
  }

  /** The rows of the earlier pieces. Reading them back saves holding on to every piece. */
  #readBack(end: number): Dataset {
    const { name, fields } = this.#header
    const input = new ByteReader(this.#output.bytes, this.#rowsAt, end)
    const columns = readRows(input, name, this.#fields, this.#rowCount)
    return Dataset.fromColumns(name, fields, columns, this.#rowCount)
  }
}

function* valuesOf(column: Column, rowCount: number): Iterable<Value> {
  for (let row = 0; row < rowCount; row++) yield column.get(row)
}
