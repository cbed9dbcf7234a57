import { ValiseError, type Dataset, type Field } from '@valise/protocol'
import { cursorsDataset } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import type { TableCursor, TableSink } from '../reads/table-sink.js'

/** Writes each piece into a packet as it comes, so that no table is ever held in another form. */
export class PacketSink implements TableSink {
  readonly #streamer: DataStreamer
  readonly #tables: (TableCursor & { name: string })[] = []
  #name = ''

  constructor(streamer: DataStreamer) {
    this.#streamer = streamer
    streamer.initializeWrite()
  }

  begin(name: string, fields: readonly Field[]): void {
    if (this.#tables.some((table) => table.name === name)) {
      const message = `A packet holds one dataset of each name. Ask for "${name}" once in a request.`
      throw new ValiseError('invalid-request', message, { table: name })
    }
    this.#name = name
    this.#streamer.beginWriteDataset({ name, fields })
  }

  write(piece: Dataset): void {
    this.#streamer.writeDatasetData(piece)
  }

  end(cursor: TableCursor): void {
    this.#streamer.endWriteDataset()
    this.#tables.push({ name: this.#name, ...cursor })
  }

  finish(): Promise<Uint8Array<ArrayBuffer>> {
    const cursors = cursorsDataset(this.#tables)
    if (cursors) this.#streamer.writeDataset(cursors)
    return this.#streamer.finalize()
  }
}
