import { Dataset, type Field, type Value } from '@valise/protocol'
import { buildColumn } from '@valise/protocol/internal'
import type { DatasetReader, DeltaReader, ElementReader, WireChange } from '@valise/streamer'
import { checkElementSize, invalidPacket } from '@valise/streamer/internal'
import { JsonNode } from './json-node.js'
import type { Json } from './parse-json.js'
import { readListedFields, readSchemaFields } from './read-fields.js'
import { readValue } from './read-value.js'

/** The datasets and then the deltas of a parsed document. Members that it does not know are ignored. */
export function readPacket(document: Json, maxCells: number): ElementReader[] {
  const root = new JsonNode(document)
  const datasets = root.member('datasets').optional
  const deltas = root.member('deltas').optional
  if (!datasets && !deltas) {
    throw invalidPacket('This JSON is not a packet: it has neither "datasets" nor "deltas".')
  }
  return [
    ...(datasets?.map((node) => datasetReader(node, maxCells)) ?? []),
    ...(deltas?.map((node) => deltaReader(node, maxCells)) ?? []),
  ]
}

function datasetReader(node: JsonNode, maxCells: number): DatasetReader {
  const name = node.member('name').string
  const schema = node.member('schema').optional?.member('fields')
  // Only a dataset that is all schema may go without data.
  const data = schema ? node.member('data').optional : node.member('data')

  function readFields(known: readonly Field[] | undefined): readonly Field[] {
    if (schema) return readSchemaFields(name, schema)
    const listed = data?.member('fields').optional
    const fields = listed ? readListedFields(name, listed, known) : known
    if (fields) return fields
    throw invalidPacket(
      `The dataset "${name}" has no schema. Read it into a table that has its fields, or pass them as the "fields" option.`,
    )
  }

  return {
    kind: 'dataset',
    name,
    hasSchema: schema !== undefined,
    read(request) {
      const fields = readFields(request.fields)
      if (!data || !request.loadRecords) return new Dataset({ name, fields })
      const list = data.member('rows')
      checkElementSize(name, fields.length, list.array.length, maxCells)
      const rows = list.array.map((row, index) =>
        Array.isArray(row) && row.length === fields.length
          ? row
          : cellsOf(list.item(index), fields),
      )
      const columns = fields.map((field, position) => {
        let current = 0
        const place = (): string => `${list.path}[${current}][${position}]`
        return buildColumn(field, rows.length, (row) =>
          readValue(name, field, rows[(current = row)]![position]!, place),
        )
      })
      return Dataset.fromColumns(name, fields, columns, rows.length)
    },
  }
}

function deltaReader(node: JsonNode, maxCells: number): DeltaReader {
  const name = node.member('name').string
  return {
    kind: 'delta',
    name,
    read(request) {
      const fields = readListedFields(name, node.member('loggedfields'), request.fields)
      const keyFields = node.member('keyfields').optional?.map((key) => key.string) ?? []
      const reduced = node.member('reduced').optional?.boolean ?? false
      const data = node.member('data')
      checkElementSize(name, Math.max(fields.length, keyFields.length), data.array.length, maxCells)
      const changes = data.map((change) => readChange(name, fields, change))
      return { name, fields, keyFields, reduced, changes }
    },
  }
}

function readChange(table: string, fields: readonly Field[], change: JsonNode): WireChange {
  const type = change.member('changetype').oneOf(['insert', 'update', 'delete'])
  const readSide = (side: JsonNode, mayBeLeftOut: boolean): Value[] => {
    if (mayBeLeftOut && !side.optional?.array.length) return fields.map(() => null)
    return cellsOf(side, fields).map((cell, at) =>
      readValue(table, fields[at]!, cell, () => `${side.path}[${at}]`),
    )
  }
  return {
    type,
    recordId: change.member('recid').int32,
    status: change.member('status').optional?.oneOf(['pending', 'resolved', 'failed']) ?? 'pending',
    message: change.member('message').optional?.string ?? '',
    oldValues: readSide(change.member('old'), type === 'insert'),
    newValues: readSide(change.member('new'), type === 'delete'),
  }
}

function cellsOf(row: JsonNode, fields: readonly Field[]): readonly Json[] {
  if (row.array.length === fields.length) return row.array
  throw row.mismatch(`an array of ${fields.length}, one value for each field`)
}
