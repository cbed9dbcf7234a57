import {
  ValiseError,
  type Dataset,
  type DatasetSource,
  type DatasetTarget,
  type Delta,
  type DeltaSource,
  type DeltaTarget,
  type Field,
} from '@valise/protocol'
import { Emitter } from '@valise/protocol/internal'
import type { Directory, PacketElement } from './directory.js'
import type { ElementReader, PacketWriter } from './format/packet-format.js'
import { PacketInput, type ReadDatasetOptions, type ReadDeltaOptions } from './read/packet-input.js'
import { loadPacket, type PacketSource } from './read/packet-source.js'
import type { StreamerEvents } from './streamer-events.js'
import { checkSettings, type StreamerOptions } from './streamer-options.js'
import {
  PacketOutput,
  type WriteDatasetDataOptions,
  type WriteDatasetOptions,
  type WriteDeltaOptions,
} from './write/packet-output.js'

/**
 * Reads and writes packets of datasets and deltas, one packet at a time: initialize, read or write,
 * then finalize. A format is a subclass with `openReader` and `openWriter`. It keeps its settings
 * in public properties, which `assign` and `clone` copy, and a packet's state in what those two return.
 */
export abstract class DataStreamer {
  /** The media type of the packets. */
  abstract readonly contentType: string
  /** Whether packets are text in UTF-8, or binary. */
  abstract readonly targetDataType: 'binary' | 'text'

  // Each setting is described in `StreamerOptions`.
  sendReducedDelta: boolean
  bufferSize: number
  maxPacketBytes: number
  maxCells: number

  readonly #options: StreamerOptions
  #events = new Emitter<StreamerEvents>()
  #packet: PacketInput | PacketOutput | 'opening' | undefined

  constructor(options: StreamerOptions = {}) {
    this.#options = options
    this.sendReducedDelta = options.sendReducedDelta ?? false
    this.bufferSize = options.bufferSize ?? 8 * 2 ** 10
    this.maxPacketBytes = options.maxPacketBytes ?? 500 * 2 ** 20
    this.maxCells = options.maxCells ?? 100_000_000
    checkSettings(this)
  }

  /**
   * Finds the elements of a packet, in order, or throws `invalid-packet`. The bytes are the
   * caller's, so nothing that is read may keep a view of them.
   */
  protected abstract openReader(
    packet: Uint8Array | string,
  ): Iterable<ElementReader> | Promise<Iterable<ElementReader>>

  /** Starts a new packet. */
  protected abstract openWriter(): PacketWriter

  /** Adds a handler and returns the function that removes it. */
  on<Name extends keyof StreamerEvents>(
    name: Name,
    handler: (event: StreamerEvents[Name]) => unknown,
  ): () => void {
    return this.#events.on(name, handler)
  }

  /** Takes another streamer's handlers and settings; from another class, the common settings. */
  assign(source: DataStreamer): this {
    this.#checkIdle()
    const { sendReducedDelta, bufferSize, maxPacketBytes, maxCells } = source
    const common = { sendReducedDelta, bufferSize, maxPacketBytes, maxCells }
    this.#events = source.#events.copy()
    return Object.assign(this, source.constructor === this.constructor ? source : common)
  }

  /** An idle streamer with the same settings and handlers, for working on another packet. */
  clone(): this {
    // A subclass whose constructor takes more than its options overrides this method.
    const Streamer = this.constructor as new (options: StreamerOptions) => this
    return new Streamer(this.#options).assign(this)
  }

  /** What the open packet is for, if there is one. */
  get mode(): 'idle' | 'read' | 'write' {
    return !this.#packet ? 'idle' : this.#packet instanceof PacketOutput ? 'write' : 'read'
  }

  /** Opens a packet. If it cannot be opened, the streamer stays idle. */
  async initializeRead(source: PacketSource): Promise<void> {
    this.#checkIdle()
    checkSettings(this)
    this.#packet = 'opening'
    try {
      const elements = await this.openReader(await loadPacket(source, this.maxPacketBytes))
      this.#packet = new PacketInput(elements, this, this.#events)
      this.#events.emit('initialized', { mode: 'read' })
    } catch (error) {
      this.#packet = undefined
      throw error
    }
  }

  /** Starts a packet, which `finalize` returns. If it cannot be started, the streamer stays idle. */
  initializeWrite(): void {
    this.#checkIdle()
    checkSettings(this)
    try {
      this.#packet = new PacketOutput(this.openWriter(), this, this.#events)
      this.#events.emit('initialized', { mode: 'write' })
    } catch (error) {
      this.#packet = undefined
      throw error
    }
  }

  /**
   * Closes the packet and leaves the streamer idle, even if it rejects. After writing it resolves
   * with the packet, and after reading with no bytes.
   */
  async finalize(): Promise<Uint8Array<ArrayBuffer>> {
    const packet = this.#open
    this.#packet = undefined
    const writing = packet instanceof PacketOutput
    const bytes = writing ? await packet.finish() : new Uint8Array()
    this.#events.emit('finalized', { mode: writing ? 'write' : 'read' })
    return bytes
  }

  /** The datasets and deltas of the open packet, in order. While writing, those written so far. */
  get elements(): readonly PacketElement[] {
    return this.#directory.elements
  }

  get datasetNames(): readonly string[] {
    return this.#directory.names('dataset')
  }

  get deltaNames(): readonly string[] {
    return this.#directory.names('delta')
  }

  get datasetCount(): number {
    return this.datasetNames.length
  }

  get deltaCount(): number {
    return this.deltaNames.length
  }

  /** The position in `datasetNames`, or -1. Case is ignored where that leaves no doubt. */
  findDatasetIndex(name: string): number {
    return this.#directory.find('dataset', name)
  }

  /** Like `findDatasetIndex`, in `deltaNames`. */
  findDeltaIndex(name: string): number {
    return this.#directory.find('delta', name)
  }

  /** Like `findDatasetIndex`, but throws `unknown-table`. */
  getDatasetIndex(name: string): number {
    return this.#directory.get('dataset', name)
  }

  /** Like `findDeltaIndex`, but throws `unknown-table`. */
  getDeltaIndex(name: string): number {
    return this.#directory.get('delta', name)
  }

  /** Reads a dataset, and loads it into the target if there is one. A fault leaves that as it was. */
  readDataset(name: string, target?: DatasetTarget, options?: ReadDatasetOptions): Dataset {
    return this.#input.readDataset(name, target, options)
  }

  /** A dataset's fields, without decoding its rows. */
  readDatasetSchema(name: string): readonly Field[] {
    return this.#input.readFields(name)
  }

  /**
   * Reads a delta, and hands it to the target if there is one. Its values take the types of
   * `options.fields`, of the target, or of the packet's dataset of the same name, in that order.
   */
  readDelta(name: string, target?: DeltaTarget, options?: ReadDeltaOptions): Delta {
    return this.#input.readDelta(name, target, options)
  }

  /** Writes a dataset or a table, and returns the number of rows written. */
  writeDataset(source: DatasetSource, options?: WriteDatasetOptions): number {
    return this.#output.writeDataset(source.toDataset(), options)
  }

  /** Starts a dataset whose rows come in pieces. Only the name and fields of `schema` are used. */
  beginWriteDataset(
    schema: DatasetSource | { readonly name: string; readonly fields: readonly Field[] },
    options?: WriteDatasetOptions,
  ): void {
    this.#output.beginDataset('toDataset' in schema ? schema.toDataset() : schema, options)
  }

  /** Appends a source's rows, matching its fields by name, and returns the number written. */
  writeDatasetData(source: DatasetSource, options?: WriteDatasetDataOptions): number {
    return this.#output.writeDatasetData(source.toDataset(), options)
  }

  /** Ends the dataset, and returns the number of rows in it. */
  endWriteDataset(): number {
    return this.#output.endDataset()
  }

  /** Writes a delta, or a table's pending changes. */
  writeDelta(source: Delta | DeltaSource, options?: WriteDeltaOptions): void {
    this.#output.writeDelta('toDelta' in source ? source.toDelta() : source, options)
  }

  /** Initializes, reads the named dataset or else the first, and finalizes, all on a clone. */
  readDatasetFrom(
    source: PacketSource,
    target?: DatasetTarget,
    options?: ReadDatasetOptions & { readonly name?: string },
  ): Promise<Dataset> {
    return this.#readOnce(source, (input) =>
      input.readDataset(options?.name ?? input.directory.first('dataset'), target, options),
    )
  }

  /** Initializes, reads the named delta or else the first, and finalizes, all on a clone. */
  readDeltaFrom(
    source: PacketSource,
    target?: DeltaTarget,
    options?: ReadDeltaOptions & { readonly name?: string },
  ): Promise<Delta> {
    return this.#readOnce(source, (input) =>
      input.readDelta(options?.name ?? input.directory.first('delta'), target, options),
    )
  }

  /** A packet of one dataset, written by a clone. */
  writeDatasetPacket(
    source: DatasetSource,
    options?: WriteDatasetOptions,
  ): Promise<Uint8Array<ArrayBuffer>> {
    return this.#writeOnce((streamer) => streamer.writeDataset(source, options))
  }

  /** A packet of one delta, written by a clone. */
  writeDeltaPacket(
    source: Delta | DeltaSource,
    options?: WriteDeltaOptions,
  ): Promise<Uint8Array<ArrayBuffer>> {
    return this.#writeOnce((streamer) => streamer.writeDelta(source, options))
  }

  async #readOnce<T>(source: PacketSource, read: (input: PacketInput) => T): Promise<T> {
    const streamer = this.clone()
    await streamer.initializeRead(source)
    try {
      return read(streamer.#input)
    } finally {
      await streamer.finalize()
    }
  }

  async #writeOnce(write: (streamer: this) => unknown): Promise<Uint8Array<ArrayBuffer>> {
    const streamer = this.clone()
    streamer.initializeWrite()
    write(streamer)
    return streamer.finalize()
  }

  get #open(): PacketInput | PacketOutput {
    if (typeof this.#packet === 'object') return this.#packet
    throw this.#packet
      ? misuse('is still opening its packet. Await initializeRead first')
      : misuse('has no packet open. Call initializeRead or initializeWrite first')
  }

  get #directory(): Directory {
    return this.#open.directory
  }

  get #input(): PacketInput {
    const packet = this.#open
    if (packet instanceof PacketInput) return packet
    throw misuse('is initialized for writing. To read, call finalize and then initializeRead')
  }

  get #output(): PacketOutput {
    const packet = this.#open
    if (packet instanceof PacketOutput) return packet
    throw misuse('is initialized for reading. To write, call finalize and then initializeWrite')
  }

  #checkIdle(): void {
    if (this.#packet) throw misuse('already has a packet open. Call finalize first, or use a clone')
  }
}

function misuse(fault: string): ValiseError {
  return new ValiseError('invalid-state', `The streamer ${fault}.`)
}
