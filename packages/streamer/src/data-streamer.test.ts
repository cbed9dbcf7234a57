import { Readable } from 'node:stream'
import { Dataset, type Field } from '@valise/protocol'
import {
  contentsOf,
  errorWith,
  orderChanges,
  orderFields,
  orders,
  packetOf,
} from '@valise/test-support/streamer-conformance-samples'
import { describe, expect, it, vi } from 'vitest'
import {
  DataStreamer,
  type ElementReader,
  type PacketWriter,
  type StreamerEvents,
  type StreamerOptions,
} from './index.js'
import { decodeText, fieldFromProperties, fieldToProperties } from './internal.js'

/** A format as a user would write it, with the public API alone: a line of JSON for each element. */
class LineStreamer extends DataStreamer {
  readonly contentType = 'application/x-ndjson'
  readonly targetDataType = 'text'
  lineBreak: string

  constructor(options: StreamerOptions & { lineBreak?: string } = {}) {
    super(options)
    this.lineBreak = options.lineBreak ?? '\n'
  }

  protected openReader(packet: Uint8Array | string): ElementReader[] {
    const text = typeof packet === 'string' ? packet : new TextDecoder().decode(packet)
    return text.split(this.lineBreak).map((line) => {
      const element = JSON.parse(line)
      const { name } = element
      return element.changes
        ? { kind: 'delta', name, read: () => element }
        : { kind: 'dataset', name, hasSchema: true, read: () => new Dataset(element) }
    })
  }

  protected openWriter(): PacketWriter {
    const lines: string[] = []
    return {
      beginDataset({ name, fields }) {
        const rows: unknown[] = []
        return {
          write: (piece) => rows.push(...piece.rows()),
          end: () => lines.push(JSON.stringify({ name, fields, rows })),
        }
      },
      writeDelta: (delta) => lines.push(JSON.stringify(delta)),
      finish: () => new TextEncoder().encode(lines.join(this.lineBreak)),
    }
  }
}

const lines = new LineStreamer()
const both = await packetOf(new LineStreamer(), (streamer) => {
  streamer.writeDelta(orderChanges)
  streamer.writeDataset(orders)
})
const rowsIn = async (packet: Promise<Uint8Array>) => [
  ...(await lines.readDatasetFrom(await packet)).rows(),
]
const target = (realFields: readonly Field[] = []) => ({
  name: 'orders',
  realFields,
  loadDataset: vi.fn(),
  processDelta: vi.fn(),
})
async function reading(packet = both) {
  const streamer = new LineStreamer()
  await streamer.initializeRead(packet)
  return streamer
}

describe('the lifecycle', () => {
  const misuse = (message: RegExp) => errorWith('invalid-state', message)

  it('says what to call when it is misused', async () => {
    const streamer = new LineStreamer()
    expect(() => streamer.datasetNames).toThrow(misuse(/initializeRead or initializeWrite/))
    await expect(streamer.finalize()).rejects.toThrow(misuse(/no packet open/))

    const opening = streamer.initializeRead(both)
    expect(() => streamer.readDataset('orders')).toThrow(misuse(/Await initializeRead/))
    await opening
    expect(streamer.mode).toBe('read')
    expect(() => streamer.writeDataset(orders)).toThrow(misuse(/for reading/))
    expect(() => streamer.initializeWrite()).toThrow(misuse(/finalize first/))
    await streamer.finalize()

    streamer.initializeWrite()
    expect(() => streamer.readDelta('orders')).toThrow(misuse(/for writing/))
    expect(() => streamer.writeDatasetData(orders)).toThrow(misuse(/beginWriteDataset/))
    streamer.beginWriteDataset(orders)
    expect(() => streamer.writeDelta(orderChanges)).toThrow(misuse(/endWriteDataset/))
    await expect(streamer.finalize()).rejects.toThrow(misuse(/endWriteDataset/))
    expect(streamer.mode).toBe('idle')
  })

  it('refuses a duplicate name and bad options, and carries on', async () => {
    const packet = packetOf(new LineStreamer(), (streamer) => {
      streamer.writeDataset(orders)
      streamer.writeDelta({ toDelta: () => orderChanges })
      const write = (options: object) => () => streamer.writeDataset(orders, options)
      expect(write({})).toThrow(errorWith('duplicate-name'))
      expect(() => streamer.writeDelta(orderChanges)).toThrow(errorWith('duplicate-name'))
      expect(write({ name: 'b', maxRows: 1.5 })).toThrow(errorWith('invalid-option', /maxRows/))
      expect(write({ name: 'b', fields: ['no'] })).toThrow(errorWith('unknown-field'))
      expect(write({ includeRows: false, includeSchema: false })).toThrow(
        errorWith('invalid-option'),
      )
      expect(streamer.datasetNames).toEqual(['orders'])
    })
    expect(await rowsIn(packet)).toHaveLength(3)
    expect(() => new LineStreamer({ bufferSize: -1 })).toThrow(errorWith('invalid-option'))
  })

  it('never hands out a packet whose writing stopped halfway', async () => {
    const streamer = new LineStreamer()
    streamer.initializeWrite()
    const unwritable = new Dataset({
      name: 't',
      fields: [{ name: 'n', dataType: 'LargeInt' }],
      rows: [[1n]],
    })
    expect(() => streamer.writeDataset(unwritable)).toThrow(TypeError)
    await expect(streamer.finalize()).rejects.toThrow(misuse(/spoilt/))
  })

  it('stays idle when a handler refuses the packet', async () => {
    const streamer = new LineStreamer()
    streamer.on('initialized', () => {
      throw new Error('Not now')
    })
    expect(() => streamer.initializeWrite()).toThrow('Not now')
    await expect(streamer.initializeRead(both)).rejects.toThrow('Not now')
    expect(streamer.mode).toBe('idle')
  })

  it('copies settings and handlers, which then go their own ways', async () => {
    const original = new LineStreamer({ sendReducedDelta: true })
    original.lineBreak = '\r\n'
    const [shared, own] = [vi.fn(), vi.fn()]
    original.on('finalized', shared)
    original.initializeWrite()
    const clone = original.clone()
    clone.on('finalized', own)
    expect(clone).toMatchObject({ mode: 'idle', sendReducedDelta: true, lineBreak: '\r\n' })
    await original.finalize()
    await new LineStreamer().assign(clone).writeDatasetPacket(orders)
    expect([shared.mock.calls.length, own.mock.calls.length]).toEqual([2, 1])

    class Other extends LineStreamer {}
    expect(new Other().assign(original)).toMatchObject({ sendReducedDelta: true, lineBreak: '\n' })
  })
})

describe('reading', () => {
  it.each([
    ['text', () => new TextDecoder().decode(both)],
    ['an ArrayBuffer', () => both.slice().buffer],
    ['a Blob', () => new Blob([both])],
    ['a web stream', () => new Response(both).body!],
    ['a Node stream', () => Readable.from([both.subarray(0, 9), both.subarray(9)])],
    // As an HTTP/2 request has.
    ['one with a stream property', () => Object.assign(Readable.from([both]), { stream: {} })],
  ])('takes %s', async (_, source) => {
    expect(contentsOf(await lines.readDatasetFrom(source()))).toEqual(contentsOf(orders))
  })

  it('gives up an endless stream at the limit, and stays idle', async () => {
    const cancel = vi.fn()
    const endless = new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(100)), cancel })
    const streamer = new LineStreamer({ maxPacketBytes: 1000 })
    await expect(streamer.initializeRead(endless)).rejects.toThrow(errorWith('limit-exceeded'))
    expect([cancel.mock.calls.length, streamer.mode]).toEqual([1, 'idle'])
  })

  it('gives up one branch of a stream without waiting for the other', async () => {
    const endless = new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(100)) })
    const streamer = new LineStreamer({ maxPacketBytes: 1000 })
    await expect(streamer.initializeRead(endless.tee()[0])).rejects.toThrow(
      errorWith('limit-exceeded'),
    )
  }, 1000)

  it.each([undefined, 7, { datasets: [] }, [1, 2]])('refuses %j as a source', (source) =>
    expect(lines.readDatasetFrom(source as never)).rejects.toThrow(
      errorWith('invalid-option', /Pass bytes/),
    ),
  )

  it('has a directory', async () => {
    const streamer = await reading()
    expect(streamer.elements).toEqual([
      { kind: 'delta', name: 'orders' },
      { kind: 'dataset', name: 'orders' },
    ])
    expect([streamer.datasetCount, streamer.deltaCount]).toEqual([1, 1])
    expect([streamer.findDatasetIndex('ORDERS'), streamer.findDeltaIndex('x')]).toEqual([0, -1])
    expect(streamer.getDeltaIndex('orders')).toBe(0)
    expect(() => streamer.getDatasetIndex('x')).toThrow(errorWith('unknown-table', /are: orders/))
  })

  it('takes no other element for one whose name is left out', async () => {
    const streamer = await reading()
    for (const name of [undefined, target()] as never[]) {
      expect(() => streamer.readDataset(name)).toThrow(errorWith('invalid-option', /name/))
      expect(() => streamer.readDelta(name)).toThrow(errorWith('invalid-option', /name/))
    }
  })

  it('never gives a table the delta of one whose name differs only in case', async () => {
    const streamer = await reading(
      await packetOf(new LineStreamer(), (writer) => {
        writer.writeDataset(orders, { name: 'Orders' })
        writer.writeDelta(orderChanges)
      }),
    )
    expect(streamer.findDeltaIndex('Orders')).toBe(-1)
  })

  it('refuses a packet that has a name twice', async () => {
    const line = '{"name":"t","fields":[]}'
    await expect(lines.readDatasetFrom(`${line}\n${line}`)).rejects.toThrow(
      errorWith('invalid-packet'),
    )
  })

  it('passes its options to the target, and keeps its rows when it reads the schema alone', async () => {
    const [streamer, table] = [await reading(), target()]
    streamer.readDataset('orders', table, { applySchema: true, append: true })
    streamer.readDataset('orders', table, { loadRecords: false })
    streamer.readDataset('orders', table)
    expect(
      table.loadDataset.mock.calls.map(([{ rowCount }, options]) => [rowCount, options]),
    ).toEqual([
      [3, { applySchema: true, append: true }],
      [0, { append: true }],
      [3, { append: false }],
    ])
  })

  it('converts to the fields that it is given', async () => {
    const fields = [{ name: 'id', dataType: 'LargeInt' }] as const
    const dataset = (await reading()).readDataset('orders', undefined, { fields })
    expect([...dataset.rows()]).toEqual([[1n], [2n], [3n]])
  })
})

describe('writing', () => {
  it('takes some of the rows and some of the fields', async () => {
    expect(
      await rowsIn(lines.writeDatasetPacket(orders, { maxRows: 2, fields: ['note', 'id'] })),
    ).toEqual([
      ['first', 1],
      ['', 2],
    ])
    expect(await rowsIn(lines.writeDatasetPacket(orders, { maxRows: 0 }))).toEqual([])
  })

  it('joins the members of a union, up to maxRows in all', async () => {
    const fields = [orderFields[0]!, { name: '@SourceTable', dataType: 'Integer' } as const]
    const packet = packetOf(new LineStreamer(), (streamer) => {
      streamer.beginWriteDataset({ name: 'all', fields }, { maxRows: 4 })
      const written = [0, 1, 2].map((unionSourceIndex) =>
        streamer.writeDatasetData(orders, { unionSourceIndex }),
      )
      expect([...written, streamer.endWriteDataset()]).toEqual([3, 1, 0, 4])
    })
    expect(await rowsIn(packet)).toEqual([
      [1, 0],
      [2, 0],
      [3, 0],
      [1, 1],
    ])
  })
})

describe('events', () => {
  it('come in order', async () => {
    const streamer = new LineStreamer()
    const log: string[] = []
    const names = ['read', 'write'].flatMap((mode) =>
      ['Dataset', 'Delta', 'DatasetProgress', 'DeltaProgress'].map((what) => mode + what),
    )
    for (const name of [...names, 'initialized', 'finalized'] as (keyof StreamerEvents)[]) {
      streamer.on(name, (event) =>
        log.push('total' in event ? `${event.current}/${event.total}` : name),
      )
    }
    const packet = await packetOf(streamer, () => [
      streamer.writeDataset(orders),
      streamer.writeDelta(orderChanges),
    ])
    expect(log.splice(0).join(' ')).toBe(
      'initialized writeDataset 1/3 2/3 3/3 writeDelta 1/3 2/3 3/3 finalized',
    )
    await streamer.readDatasetFrom(packet)
    await streamer.readDeltaFrom(packet)
    expect(log.join(' ')).toBe(
      'initialized 1/3 2/3 3/3 readDataset finalized initialized 1/3 2/3 3/3 readDelta finalized',
    )
  })

  it('count every row of a long dataset once', async () => {
    const rows = Array.from({ length: 2500 }, (_, id) => [id])
    const streamer = new LineStreamer()
    const counts: number[] = []
    streamer.on('writeDatasetProgress', ({ current }) => counts.push(current - 1))
    const long = new Dataset({ name: 't', fields: orderFields.slice(0, 1), rows })
    expect(await rowsIn(streamer.writeDatasetPacket(long))).toEqual(rows)
    expect(counts).toEqual(rows.flat())
  })

  it('may replace values, in datasets and deltas', async () => {
    const streamer = new LineStreamer()
    const stops = (
      ['beforeFieldValueSerialization', 'writeFieldValue', 'readFieldValue'] as const
    ).map((name) =>
      streamer.on(name, (event) => {
        if (event.field.name === 'note' && event.value)
          event.value += `+${name[0]}${event.side ?? ''}`
      }),
    )
    const packet = await streamer.writeDatasetPacket(orders)
    expect((await streamer.readDatasetFrom(packet)).get(0, 1)).toBe('first+b+w+r')
    const { changes } = await streamer.readDeltaFrom(await streamer.writeDeltaPacket(orderChanges))
    expect(changes[1]!.oldValues[1]).toBe('first+bold+wold+rold')
    expect(changes[0]!.newValues).toStrictEqual(orderChanges.changes[0]!.newValues)
    for (const stop of stops) stop()
    expect((await streamer.readDatasetFrom(packet)).get(0, 1)).toBe('first+b+w')
  })

  it('leave the target alone when a replacement does not suit its field', async () => {
    const [streamer, table] = [await reading(), target(orderFields)]
    streamer.on('readFieldValue', (event) => event.row === 2 && (event.value = true))
    expect(() => streamer.readDataset('orders', table)).toThrow(errorWith('invalid-value'))
    expect(() => streamer.readDelta('orders', table)).toThrow(errorWith('invalid-value'))
    expect([table.loadDataset.mock.calls, table.processDelta.mock.calls]).toEqual([[], []])
  })

  it('cost nothing when nobody listens: no cell is touched', async () => {
    const get = vi.fn(() => 1)
    const dataset = Dataset.fromColumns('t', orderFields.slice(0, 1), [{ get }], 100)
    await lines.writeDatasetPacket(dataset)
    expect(get).toHaveBeenCalledTimes(100)
  })
})

describe('what the formats share', () => {
  it("keeps Data Abstract's sizes and precisions without believing them", () => {
    const foreign = {
      Name: 'Price',
      DataType: 'datDecimal',
      Size: '65536',
      DecimalPrecision: '4',
      DecimalScale: '0',
      Required: 'True',
      CustomAttributes: 'Unit=EUR',
    }
    const field = fieldFromProperties(new Map(Object.entries(foreign)))
    expect(field).toEqual({
      name: 'Price',
      dataType: 'Decimal',
      required: true,
      attributes: { Size: '65536', DecimalPrecision: '4', CustomAttributes: 'Unit=EUR' },
    })
    expect(Object.fromEntries(fieldToProperties(field))).toMatchObject(foreign)
    expect(fieldToProperties({ ...field, databaseType: 'numeric' }).get('CustomAttributes')).toBe(
      'Unit=EUR\r\nValise={"databaseType":"numeric"}',
    )
  })

  it('follows a declared encoding, unless the bytes or the caller know better', () => {
    const declared = (head: string) => head.split(' ')[0]
    const latin = Buffer.from('windows-1252 \x80', 'latin1')
    expect(decodeText(latin, { declared })).toBe('windows-1252 €')
    expect(decodeText(latin, { declared, encoding: 'windows-1251' })).toBe('windows-1252 Ђ')
    expect(decodeText(Buffer.from('\ufeffgbk €'), { declared })).toBe('gbk €')
    expect(decodeText(Buffer.from('utf-16 €'), { declared })).toBe('utf-16 €')
    expect(() => decodeText(Buffer.from('no such'), { declared })).toThrow(
      errorWith('invalid-packet'),
    )
  })
})
