import {
  ValiseError,
  type Dataset,
  type DatasetTarget,
  type Delta,
  type DeltaTarget,
  type Field,
  type LoadOptions,
} from '@valise/protocol'
import {
  checkFields,
  conformDataset,
  conformDelta,
  datasetOfRows,
  type Emitter,
} from '@valise/protocol/internal'
import { deltaFromWire } from '../delta/delta-from-wire.js'
import { Directory } from '../directory.js'
import { checkElementSize, invalidPacket } from '../format/packet-errors.js'
import type { DatasetReader, DeltaReader, ElementReader } from '../format/packet-format.js'
import type { StreamerEvents } from '../streamer-events.js'
import type { StreamerSettings } from '../streamer-options.js'
import { handleCells, handleChanges, reportProgress } from '../value-handlers.js'

/** What `readDataset` takes from the packet, and does to its target. */
export interface ReadDatasetOptions extends LoadOptions {
  /** `false` reads the fields alone, and leaves the target's rows where they are. */
  readonly loadRecords?: boolean
  /** The fields to read, matched by name, with values converted to their types. */
  readonly fields?: readonly Field[]
}

/** The options of `readDelta`. */
export interface ReadDeltaOptions {
  /** The table's fields, which give the delta's values their exact types. */
  readonly fields?: readonly Field[]
}

/** A packet that is being read. */
export class PacketInput {
  readonly directory = new Directory()
  readonly #datasets: DatasetReader[] = []
  readonly #deltas: DeltaReader[] = []
  readonly #settings: StreamerSettings
  readonly #events: Emitter<StreamerEvents>

  constructor(
    elements: Iterable<ElementReader>,
    settings: StreamerSettings,
    events: Emitter<StreamerEvents>,
  ) {
    this.#settings = settings
    this.#events = events
    for (const element of elements) {
      const { kind, name } = element
      if (this.directory.has(kind, name)) {
        throw invalidPacket(`The packet has two ${kind}s called "${name}".`)
      }
      this.directory.add(kind, name)
      if (element.kind === 'dataset') this.#datasets.push(element)
      else this.#deltas.push(element)
    }
  }

  readDataset(
    wanted: string,
    target: DatasetTarget | undefined,
    { fields, applySchema, loadRecords = true, append = !loadRecords }: ReadDatasetOptions = {},
  ): Dataset {
    const element = this.#datasets[this.directory.get('dataset', wanted)]!
    const { name } = element
    const known = fields ?? fieldsOf(target)
    let dataset = this.#decode(element, known, loadRecords)
    if (fields) {
      dataset = conformDataset(dataset, fields)
    } else if (known && !element.hasSchema) {
      const own = (field: Field): Field => known.find(({ name }) => name === field.name) ?? field
      dataset = conformDataset(dataset, dataset.fields.map(own))
    }
    dataset = handleCells(this.#events, 'read', dataset)
    reportProgress(this.#events, 'readDatasetProgress', name, dataset.rowCount)
    this.#events.emit('readDataset', { name, dataset })
    target?.loadDataset(dataset, { applySchema, append })
    return dataset
  }

  readFields(name: string): readonly Field[] {
    const element = this.#datasets[this.directory.get('dataset', name)]!
    return this.#decode(element, undefined, false).fields
  }

  readDelta(
    wanted: string,
    target: DeltaTarget | undefined,
    options: ReadDeltaOptions = {},
  ): Delta {
    const element = this.#deltas[this.directory.get('delta', wanted)]!
    const { name } = element
    const known = options.fields ?? fieldsOf(target)
    const described = known ? undefined : this.#describedFields(name)
    const wire = asPacketFault(() => {
      const read = element.read({ fields: known ?? described })
      checkFields(name, read.fields)
      return read
    })
    // A packet may hold a dataset with only some of the fields that its delta logs.
    const names = new Set(described?.map((field) => field.name))
    const fields = known ?? described?.concat(wire.fields.filter(({ name }) => !names.has(name)))
    const width = Math.max(wire.fields.length, fields?.length ?? 0)
    checkElementSize(name, width, wire.changes.length, this.#settings.maxCells)

    let delta = deltaFromWire(wire)
    if (fields) delta = conformDelta(delta, fields)
    delta = handleChanges(this.#events, 'read', delta)
    reportProgress(this.#events, 'readDeltaProgress', name, delta.changes.length)
    this.#events.emit('readDelta', { name, delta })
    target?.processDelta(delta)
    return delta
  }

  /** The fields of the dataset with exactly this name, if the packet has its schema. */
  #describedFields(name: string): readonly Field[] | undefined {
    if (!this.directory.has('dataset', name)) return undefined
    const element = this.#datasets[this.directory.get('dataset', name)]!
    return element.hasSchema ? this.readFields(name) : undefined
  }

  #decode(
    element: DatasetReader,
    fields: readonly Field[] | undefined,
    loadRecords: boolean,
  ): Dataset {
    const dataset = asPacketFault(() => element.read({ fields, loadRecords }))
    if (!loadRecords) return datasetOfRows(dataset.name, dataset.fields, [])
    checkElementSize(dataset.name, dataset.fields.length, dataset.rowCount, this.#settings.maxCells)
    return dataset
  }
}

function fieldsOf(target: DatasetTarget | DeltaTarget | undefined): readonly Field[] | undefined {
  return target?.realFields.length ? target.realFields : undefined
}

/** A faulty schema that came out of a packet is the packet's fault and not the caller's. */
function asPacketFault<T>(read: () => T): T {
  try {
    return read()
  } catch (error) {
    const faulty = error instanceof ValiseError && error.code === 'invalid-schema'
    throw faulty ? invalidPacket(`The packet is damaged. ${error.message}`, error) : error
  }
}
