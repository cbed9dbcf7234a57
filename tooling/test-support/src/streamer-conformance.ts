import { Dataset, type DatasetTarget } from '@valise/protocol'
import { datasetOfRows } from '@valise/protocol/internal'
import type { DataStreamer, StreamerOptions } from '@valise/streamer'
import fc from 'fast-check'
import { describe, expect, it, vi } from 'vitest'
import {
  datasets,
  datasetsWith,
  deltasWith,
  describedFields,
  everyField,
} from './streamer-conformance-arbitraries.js'
import { deltaConformance } from './streamer-conformance-deltas.js'
import { fuzz, readEverything } from './streamer-conformance-fuzz.js'
import {
  contentsOf,
  errorWith,
  orderChanges,
  orderFields,
  orders,
  packetOf,
} from './streamer-conformance-samples.js'

export type CreateStreamer = (options?: StreamerOptions) => DataStreamer

export interface ConformanceOptions {
  readonly seed?: number
  /** The cases for each property. */
  readonly runs?: number
  /** The mutations of each fuzzed packet. */
  readonly mutations?: number
}

/** What every packet format must do. `create` passes its options on to a new streamer. */
export function describeStreamer(
  title: string,
  create: CreateStreamer,
  { seed = 26, runs: numRuns = 40, mutations = 400 }: ConformanceOptions = {},
): void {
  describe(`${title} conforms`, () => {
    describe('datasets', () => datasetConformance(create, { seed, numRuns }))
    describe('deltas', () => deltaConformance(create, { seed, numRuns }))
    describe('bad input', () => inputConformance(create, seed, mutations))
  })
}

function datasetConformance(create: CreateStreamer, runs: fc.Parameters<unknown>): void {
  const anyDataset = fc.oneof(
    datasets,
    datasetsWith(everyField),
    datasetsWith(everyField, { native: true }),
  )

  it('keeps every value of all 26 types, also when what it read is written again', () =>
    fc.assert(
      fc.asyncProperty(anyDataset, async (dataset) => {
        const packet = await create().writeDatasetPacket(dataset)
        const read = await create().readDatasetFrom(packet)
        expect(contentsOf(read)).toEqual(contentsOf(dataset))
        const again = await create().readDatasetFrom(await create().writeDatasetPacket(read))
        expect(contentsOf(again)).toEqual(contentsOf(dataset))
      }),
      runs,
    ))

  it('keeps them with no schema, for a reader that knows the fields', () =>
    fc.assert(
      fc.asyncProperty(anyDataset, async (dataset) => {
        const packet = await create().writeDatasetPacket(dataset, { includeSchema: false })
        const target = { name: dataset.name, realFields: dataset.fields, loadDataset: vi.fn() }
        await create().readDatasetFrom(packet, target)
        expect(contentsOf(target.loadDataset.mock.calls[0]![0])).toEqual(contentsOf(dataset))
      }),
      runs,
    ))

  it('keeps them when the rows come in pieces', () =>
    fc.assert(
      fc.asyncProperty(anyDataset, fc.integer({ min: 1, max: 3 }), async (dataset, step) => {
        const { name, fields } = dataset
        const packet = await packetOf(create({ bufferSize: 1 }), (streamer) => {
          streamer.writeDataset(orders, { name: `before ${name}` })
          streamer.beginWriteDataset({ name, fields })
          for (const rows = [...dataset.rows()]; rows.length > 0;) {
            streamer.writeDatasetData(datasetOfRows('piece', fields, rows.splice(0, step)))
          }
          expect(streamer.endWriteDataset()).toBe(dataset.rowCount)
        })
        const read = (await readEverything(create(), packet)).datasets
        expect([...read[0]!.rows()]).toEqual([...orders.rows()])
        expect(contentsOf(read[1]!)).toEqual(contentsOf(dataset))
      }),
      runs,
    ))

  it('keeps every property of a field, but not its database column', () =>
    fc.assert(
      fc.asyncProperty(describedFields, async (field) => {
        const fields = [{ ...field, column: 'secret' }]
        const packet = await create().writeDatasetPacket(new Dataset({ name: 't', fields }))
        expect((await create().readDatasetFrom(packet)).fields).toEqual([field])
      }),
      { ...runs, numRuns: runs.numRuns! * 4 },
    ))

  it('lists many datasets and deltas, and reads them in any order and again', async () => {
    const streamer = create()
    const packet = await packetOf(streamer, () => {
      streamer.writeDataset(orders, { name: 'Détail', includeRows: false })
      streamer.writeDelta(orderChanges)
      streamer.writeDataset(orders)
      streamer.writeDataset(orders, { name: 'bare', fields: [] })
    })
    await streamer.initializeRead(packet)
    expect(streamer.datasetNames).toEqual(['Détail', 'orders', 'bare'])
    expect(streamer.deltaNames).toEqual(['orders'])
    expect(streamer.readDataset('bare').rowCount).toBe(3)
    expect(contentsOf(streamer.readDataset('orders'))).toEqual(contentsOf(orders))
    expect(streamer.readDataset('Détail').rowCount).toBe(0)
    expect(streamer.readDatasetSchema('Détail')).toEqual(orderFields)
    expect(contentsOf(streamer.readDataset('orders'))).toEqual(contentsOf(orders))
  })

  it('reads a packet with nothing in it', async () => {
    const packet = await packetOf(create(), () => {})
    expect(await readEverything(create(), packet)).toEqual({ datasets: [], deltas: [] })
  })

  it('shares no memory with the packet that it read', async () => {
    const [dataset] = fc.sample(
      datasetsWith(everyField, { native: true }).filter(({ rowCount }) => rowCount > 3),
      { seed: runs.seed, numRuns: 1 },
    )
    const packet = Buffer.from(await create().writeDatasetPacket(dataset!))
    const read = await create().readDatasetFrom(packet)
    packet.fill(0)
    expect(contentsOf(read)).toEqual(contentsOf(dataset!))
  })
}

function inputConformance(create: CreateStreamer, seed: number, mutations: number): void {
  const sample = <T>(arbitrary: fc.Arbitrary<T>): T =>
    fc.sample(arbitrary, { seed, numRuns: 1 })[0]!
  const small = (): Promise<Uint8Array> =>
    packetOf(create(), (streamer) => [
      streamer.writeDataset(orders),
      streamer.writeDelta(orderChanges),
    ])

  it('refuses a packet that is cut off, and leaves the target alone', async () => {
    const packet = await small()
    const target: DatasetTarget = { name: 'orders', realFields: [], loadDataset: vi.fn() }
    // The very last bytes of a text packet may be white space.
    for (let length = 0; length < packet.length - 2; length += 7) {
      await expect(create().readDatasetFrom(packet.subarray(0, length), target)).rejects.toThrow(
        errorWith('invalid-packet'),
      )
    }
    expect(target.loadDataset).not.toHaveBeenCalled()
  })

  it.each(['PK\x03\x04\x14\0\0\0\b\0 and so on', 'id,name\n1,a\n', '{"error":1}', '[]'])(
    'refuses the foreign input %j',
    async (text) => {
      const reading = create().initializeRead(new TextEncoder().encode(text))
      await expect(reading).rejects.toThrow(errorWith('invalid-packet'))
    },
  )

  it('keeps to its limits, in both directions', async () => {
    const packet = await small()
    for (const limit of [{ maxPacketBytes: 200 }, { maxCells: 11 }]) {
      const limited = create(limit)
      const tooMuch = errorWith('limit-exceeded', new RegExp(Object.keys(limit)[0]!))
      await expect(limited.readDatasetFrom(packet)).rejects.toThrow(tooMuch)
      await expect(limited.readDeltaFrom(packet)).rejects.toThrow(tooMuch)
      await expect(limited.writeDatasetPacket(orders)).rejects.toThrow(tooMuch)
    }
    const enough = create({ maxPacketBytes: packet.length, maxCells: 12 })
    expect((await enough.readDatasetFrom(packet)).rowCount).toBe(3)
  })

  it('answers a damaged packet with sound values or one of our errors', async () => {
    const native = { native: true }
    const rows = sample(datasetsWith(everyField, native).filter(({ rowCount }) => rowCount === 3))
    const changes = sample(
      deltasWith(everyField, native).filter(({ changes }) => changes.length === 3),
    )
    for (const packet of [
      await small(),
      await create().writeDatasetPacket(rows, { includeSchema: false }),
      await create({ sendReducedDelta: true }).writeDeltaPacket(changes),
    ]) {
      const read = (bytes: Uint8Array): Promise<unknown> => readEverything(create(), bytes)
      const { accepted, refused } = await fuzz(packet, read, { count: mutations, seed })
      expect(accepted).toBeGreaterThan(0)
      expect(refused).toBeGreaterThan(0)
    }
  })
}
