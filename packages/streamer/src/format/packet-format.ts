import type { Dataset, Delta, DeltaChange, Field, Value } from '@valise/protocol'

// All that a format has to provide. Modes, the directory, options, events and the meaning of a
// delta's gaps are `DataStreamer`'s business.

/** A dataset or delta that a format has found in a packet. It may be read any number of times. */
export type ElementReader = DatasetReader | DeltaReader

/** A dataset that a format has found in a packet, to be read on demand. */
export interface DatasetReader {
  readonly kind: 'dataset'
  readonly name: string
  /** Whether the packet describes the fields in full. If not, the caller's own fields apply. */
  readonly hasSchema: boolean
  /** With `loadRecords` off, the rows need not be decoded. */
  read(request: ReadRequest & { readonly loadRecords: boolean }): Dataset
}

/** A delta that a format has found in a packet, to be read on demand. */
export interface DeltaReader {
  readonly kind: 'delta'
  readonly name: string
  read(request: ReadRequest): WireDelta
}

/** What a format is told when one of its elements is read. */
export interface ReadRequest {
  /**
   * The table's fields, if the caller knows them. A format needs them only where the packet says
   * too little to decode its values; the streamer converts whatever is returned.
   */
  readonly fields: readonly Field[] | undefined
}

/** A delta as a packet holds it: each entry is a canonical value of its field, or `null`. */
export interface WireDelta extends Delta {
  readonly reduced: boolean
  readonly changes: readonly WireChange[]
}

/** A change as a format sees it, in which each entry is a value or NULL. */
export interface WireChange extends Omit<DeltaChange, 'failure'> {
  readonly oldValues: readonly Value[]
  readonly newValues: readonly Value[]
}

/** Writes one packet. Names never repeat within a kind, and elements never overlap. */
export interface PacketWriter {
  beginDataset(header: DatasetHeader): DatasetWriter
  writeDelta(delta: WireDelta): void
  finish(): Uint8Array<ArrayBuffer> | Promise<Uint8Array<ArrayBuffer>>
}

/** What a format is told of a dataset before its rows. */
export interface DatasetHeader {
  readonly name: string
  readonly fields: readonly Field[]
  /** Whether to describe the fields in full. Without it, their names and data types are enough. */
  readonly includeSchema: boolean
}

/** Takes the rows of one dataset, in pieces. */
export interface DatasetWriter {
  /** Appends rows that have exactly the header's fields. Called any number of times, or never. */
  write(rows: Dataset): void
  end(): void
}
