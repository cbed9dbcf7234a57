import type { Dataset } from '@valise/protocol'
import { valueToJson } from '@valise/protocol/internal'
import type { DatasetHeader, DatasetWriter, PacketWriter, WireDelta } from '@valise/streamer'
import { joinBytes, TextOutput } from '@valise/streamer/internal'
import { listedFieldJson, schemaFieldJson } from './field-json.js'

/** Rows for each call of `JSON.stringify`: enough to be quick, few enough to be short-lived. */
const BATCH_ROWS = 128

/** Writes a packet. Datasets and deltas may come in any order, so each kind has its own output. */
export class JsonWriter implements PacketWriter {
  readonly #datasets: JsonList
  readonly #deltas: JsonList

  constructor(limits: { readonly bufferSize: number; readonly maxPacketBytes: number }) {
    this.#datasets = new JsonList(new TextOutput(limits), '{"datasets":[')
    this.#deltas = new JsonList(new TextOutput(limits), ',"deltas":[')
  }

  beginDataset({ name, fields, includeSchema }: DatasetHeader): DatasetWriter {
    const head = includeSchema
      ? `"schema":${ascii({ fields: fields.map(schemaFieldJson) })},"data":{`
      : `"data":{"fields":${ascii(fields.map(listedFieldJson))},`
    const rows = this.#datasets.open(`{"name":${ascii(name)},${head}"rows":[`)
    return { write: (dataset) => writeRows(rows, dataset), end: () => rows.close('}}') }
  }

  writeDelta({ name, fields, keyFields, reduced, changes }: WireDelta): void {
    const head = ascii({
      name,
      loggedfields: fields.map(listedFieldJson),
      keyfields: keyFields,
      reduced: reduced || undefined,
    })
    const data = this.#deltas.open(`${head.slice(0, -1)},"data":[`)
    for (const { recordId, type, status, message, oldValues, newValues } of changes) {
      const sides = { old: oldValues.map(valueToJson), new: newValues.map(valueToJson) }
      data.add(ascii({ recid: recordId, changetype: type, status, message, ...sides }))
    }
    data.close('}')
  }

  finish(): Uint8Array<ArrayBuffer> {
    this.#datasets.close('')
    this.#deltas.close('}')
    return joinBytes([this.#datasets.output.finish(), this.#deltas.output.finish()])
  }
}

/** An array whose items are written as they come. */
class JsonList {
  #separator = ''

  constructor(
    readonly output: TextOutput,
    opening: string,
  ) {
    output.write(opening)
  }

  add(items: string): void {
    this.output.write(this.#separator + items)
    this.#separator = ','
  }

  /** Starts an item that ends in an array of its own. */
  open(opening: string): JsonList {
    this.add('')
    return new JsonList(this.output, opening)
  }

  close(after: string): void {
    this.output.write(`]${after}`)
  }
}

function writeRows(list: JsonList, { columns, rowCount }: Dataset): void {
  for (let start = 0; start < rowCount; start += BATCH_ROWS) {
    const batch = Array.from({ length: Math.min(BATCH_ROWS, rowCount - start) }, (_, row) =>
      columns.map((column) => valueToJson(column.get(start + row))),
    )
    list.add(ascii(batch).slice(1, -1))
  }
}

/** JSON in ASCII, because Data Abstract's JavaScript client does not decode UTF-8. */
function ascii(value: unknown): string {
  return JSON.stringify(value).replace(
    /[^\0-\x7E]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
