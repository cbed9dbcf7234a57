import { Dataset, type Field } from '@valise/protocol'
import { checkElementSize } from '@valise/streamer/internal'
import type { ByteReader } from '../bytes/byte-reader.js'
import {
  listedField,
  wireField,
  type ElementContext,
  type WireField,
} from '../values/wire-field.js'
import { readRows } from './read-rows.js'
import { readSchemaBlock } from './schema-block.js'

const LEAST_COLUMN_BYTES = 9
/** Rows with no columns take no bytes, so nothing else bounds their count. */
const EMPTY_ROW_CELLS = 100

/** A table element: the schema block, the number of rows, the list of columns, and the rows. */
export function readTable(
  input: ByteReader,
  context: ElementContext,
  request: { readonly fields: readonly Field[] | undefined; readonly loadRecords: boolean },
): Dataset {
  const { name, maxCells } = context
  const schema = readSchemaBlock(input, name)
  const stated = input.i32()
  // A writer may mark a table that is all schema with -1, and stop there.
  if (stated === -1 && schema && input.remaining === 0) return new Dataset({ name, fields: schema })

  const wires = readColumnList(input, context, schema, request.fields)
  const fields = wires.map(({ field }) => field)
  if (!request.loadRecords) return new Dataset({ name, fields })
  const rowCount = input.count(Math.ceil(fields.length / 8), stated === -1 ? 0 : stated)
  checkElementSize(name, fields.length || EMPTY_ROW_CELLS, rowCount, maxCells)
  return Dataset.fromColumns(name, fields, readRows(input, name, wires, rowCount), rowCount)
}

function readColumnList(
  input: ByteReader,
  { name: table, narrow }: ElementContext,
  schema: readonly Field[] | undefined,
  known: readonly Field[] | undefined,
): WireField[] {
  const columnCount = input.count(LEAST_COLUMN_BYTES)
  checkElementSize(table, columnCount, 0, 0)
  const columns = Array.from({ length: columnCount }, () => ({
    name: input.str(),
    type: input.dataType(),
    size: input.i32(),
  }))

  // The schema's names are UTF-8 whatever the code page, so they serve when the lists run alike.
  const alike =
    schema?.length === columnCount &&
    columns.every(({ name }, at) => mayBeNamed(name, schema[at]!.name))
  if (alike) return columns.map(({ type }, at) => wireField(schema[at]!, narrow, type))

  const names = narrow.decodeNames(
    columns.map(({ name }) => name),
    schema ?? known,
  )
  return names.map((name, at) => {
    const { type } = columns[at]!
    if (!schema) return listedField(name, type, narrow, known)
    const field = schema.find((described) => described.name === name)
    if (!field) throw input.damaged(`the schema of "${table}" lacks its column "${name}"`)
    return wireField(field, narrow, type)
  })
}

/** Whether the bytes are this name, as far as can be told without knowing their code page. */
function mayBeNamed(bytes: Uint8Array, name: string): boolean {
  const utf8 = new TextEncoder().encode(name)
  if (utf8.length === bytes.length && utf8.every((byte, at) => byte === bytes[at])) return true
  return utf8.length > name.length && bytes.some((byte) => byte > 0x7f)
}
