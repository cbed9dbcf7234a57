import { ValiseError, type Dataset, type Delta, type Field } from '@valise/protocol'
import type { Emitter } from '@valise/protocol/internal'
import { checkDelta } from '../delta/check-delta.js'
import { deltaToWire } from '../delta/delta-to-wire.js'
import { Directory, type PacketElement } from '../directory.js'
import { checkElementSize, checkPacketSize } from '../format/packet-errors.js'
import type { DatasetWriter, PacketWriter } from '../format/packet-format.js'
import type { StreamerEvents } from '../streamer-events.js'
import type { StreamerSettings } from '../streamer-options.js'
import { handleCells, handleChanges, reportProgress } from '../value-handlers.js'
import { RowSelection, sliceRows } from './row-selection.js'

/** Which parts of a dataset are written. */
export interface WriteDatasetOptions {
  /** The name in the packet, when it is not the source's. */
  readonly name?: string
  /** `false` writes the rows alone, for a reader that knows the fields. */
  readonly includeSchema?: boolean
  /** `false` writes the schema alone. */
  readonly includeRows?: boolean
  /** The most rows to write. -1, the default, is all of them. */
  readonly maxRows?: number
  /** The names of the fields to write, in the order to write them. */
  readonly fields?: readonly string[]
}

/** The options for one piece of a dataset. */
export interface WriteDatasetDataOptions {
  /** Which member of a union these rows come from. It goes in the field called `@SourceTable`. */
  readonly unionSourceIndex?: number
}

/** The options of `writeDelta`. */
export interface WriteDeltaOptions {
  /** Overrides the streamer's setting for this delta. */
  readonly sendReducedDelta?: boolean
}

/** How many rows are written between bursts of progress events. */
const PROGRESS_STEP = 1024

/** A packet that is being written. */
export class PacketOutput {
  readonly directory = new Directory()
  readonly #writer: PacketWriter
  readonly #settings: StreamerSettings
  readonly #events: Emitter<StreamerEvents>
  #open: { selection: RowSelection; writer: DatasetWriter; rowCount: number } | undefined
  #failure: { cause: unknown } | undefined

  constructor(writer: PacketWriter, settings: StreamerSettings, events: Emitter<StreamerEvents>) {
    this.#writer = writer
    this.#settings = settings
    this.#events = events
  }

  writeDataset(dataset: Dataset, options: WriteDatasetOptions = {}): number {
    const selection = new RowSelection(dataset, options)
    this.#checkRoomFor('dataset', selection.name)
    const rows = selection.take(dataset, 0)
    this.#events.emit('writeDataset', { name: selection.name, dataset: rows })
    const handled = this.#prepare(rows, 0)
    this.#begin(selection)
    this.#append(handled)
    return this.endDataset()
  }

  beginDataset(
    schema: { readonly name: string; readonly fields: readonly Field[] },
    options: WriteDatasetOptions = {},
  ): void {
    const selection = new RowSelection(schema, options)
    this.#checkRoomFor('dataset', selection.name)
    this.#events.emit('writeDataset', { name: selection.name, dataset: selection.empty })
    this.#begin(selection)
  }

  writeDatasetData(dataset: Dataset, { unionSourceIndex }: WriteDatasetDataOptions = {}): number {
    const { selection, rowCount } = this.#openDataset()
    const rows = selection.take(dataset, rowCount, unionSourceIndex)
    this.#append(this.#prepare(rows, rowCount))
    return rows.rowCount
  }

  endDataset(): number {
    const { writer, rowCount } = this.#openDataset()
    this.#guard(() => writer.end())
    this.#open = undefined
    return rowCount
  }

  writeDelta(source: Delta, options: WriteDeltaOptions = {}): void {
    const { name, fields, changes } = source
    this.#checkRoomFor('delta', name)
    checkElementSize(name, fields.length, changes.length, this.#settings.maxCells)
    const delta = checkDelta(source)
    this.#events.emit('writeDelta', { name, delta })
    const reduce = options.sendReducedDelta ?? this.#settings.sendReducedDelta
    const wire = deltaToWire(handleChanges(this.#events, 'write', delta), reduce)
    this.#guard(() => this.#writer.writeDelta(wire))
    this.directory.add('delta', name)
    reportProgress(this.#events, 'writeDeltaProgress', name, changes.length)
  }

  async finish(): Promise<Uint8Array<ArrayBuffer>> {
    this.#checkBetweenElements()
    const packet = await this.#writer.finish()
    checkPacketSize(packet.length, this.#settings.maxPacketBytes)
    return packet
  }

  #begin(selection: RowSelection): void {
    const { name, fields, includeSchema } = selection
    checkElementSize(name, fields.length, 0, 0)
    const writer = this.#guard(() => this.#writer.beginDataset({ name, fields, includeSchema }))
    this.directory.add('dataset', name)
    this.#open = { selection, writer, rowCount: 0 }
  }

  #prepare(rows: Dataset, written: number): Dataset {
    // What is written must be readable under the same limits.
    const { maxCells } = this.#settings
    checkElementSize(rows.name, rows.fields.length, written + rows.rowCount, maxCells)
    return handleCells(this.#events, 'write', rows)
  }

  #append(rows: Dataset): void {
    const open = this.#openDataset()
    const total = open.rowCount + rows.rowCount
    const step = this.#events.has('writeDatasetProgress') ? PROGRESS_STEP : rows.rowCount
    this.#guard(() => {
      for (let start = 0; start < rows.rowCount; start += step) {
        const piece = sliceRows(rows, start, step)
        const done = open.rowCount
        open.writer.write(piece)
        open.rowCount += piece.rowCount
        reportProgress(this.#events, 'writeDatasetProgress', rows.name, total, done, open.rowCount)
      }
    })
  }

  /** A write that stops halfway spoils the packet, which must then never be handed out. */
  #guard<T>(write: () => T): T {
    try {
      return write()
    } catch (cause) {
      this.#failure = { cause }
      throw cause
    }
  }

  #openDataset(): { selection: RowSelection; writer: DatasetWriter; rowCount: number } {
    this.#checkUnspoilt()
    if (this.#open) return this.#open
    throw new ValiseError('invalid-state', 'No dataset is open. Call beginWriteDataset first.')
  }

  #checkRoomFor(kind: PacketElement['kind'], name: string): void {
    this.#checkBetweenElements()
    if (!this.directory.has(kind, name)) return
    const message = `The packet already has a ${kind} called "${name}". Give this one another name.`
    throw new ValiseError('duplicate-name', message, { table: name })
  }

  #checkBetweenElements(): void {
    this.#checkUnspoilt()
    if (!this.#open) return
    const message = `The dataset "${this.#open.selection.name}" is still open. Call endWriteDataset first.`
    throw new ValiseError('invalid-state', message)
  }

  #checkUnspoilt(): void {
    if (!this.#failure) return
    const message = 'An earlier write failed halfway, so this packet is spoilt. Start another.'
    throw new ValiseError('invalid-state', message, this.#failure)
  }
}
