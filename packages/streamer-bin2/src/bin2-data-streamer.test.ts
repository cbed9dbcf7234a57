import { readdirSync, readFileSync } from 'node:fs'
import { Dataset, type Field } from '@valise/protocol'
import { coerceValue, gatherRows } from '@valise/protocol/internal'
import { describeStreamer } from '@valise/test-support/streamer-conformance'
import { datasetsWith, everyField } from '@valise/test-support/streamer-conformance-arbitraries'
import { fuzz, readEverything } from '@valise/test-support/streamer-conformance-fuzz'
import {
  contentsOf,
  errorWith,
  orderDelta,
  orders,
  packetOf,
} from '@valise/test-support/streamer-conformance-samples'
import { expectRecordedValues } from '@valise/test-support/streamer-conformance-vectors'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Bin2DataStreamer } from './index.js'
import { EmbeddedBin2Streamer } from './internal.js'

describeStreamer('Bin2', (options) => new Bin2DataStreamer(options))

const bin2 = new Bin2DataStreamer()
const fixtures = new URL('../fixtures/', import.meta.url)
const fixture = (name: string) => readFileSync(new URL(name, fixtures))
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex')

// Packets put together here, from the format's description and with none of the writer's code.
const i32 = (value: number) => Buffer.from(Int32Array.of(value).buffer)
const f64 = (value: number) => Buffer.from(Float64Array.of(value).buffer)
const u8 = (...values: number[]) => Buffer.from(values)
const str = (text: string | Buffer) =>
  Buffer.concat([i32(Buffer.byteLength(text)), Buffer.from(text)])
function framed(kind: number, ...parts: Buffer[]) {
  const element = Buffer.concat(parts)
  const directory = [i32(1), i32(kind), str('t'), i32(12)]
  return Buffer.concat([Buffer.from('DABIN200'), i32(12 + element.length), element, ...directory])
}
const oneColumn = (name: string | Buffer, code: number, rowCount: number, ...rows: Buffer[]) =>
  framed(0, u8(0), i32(0), i32(rowCount), i32(1), str(name), u8(code), i32(0), ...rows)
const oneCell = (code: number, cell: Buffer) => oneColumn('v', code, 1, u8(0), cell)
const readCell = async (packet: Uint8Array, streamer = bin2) =>
  (await streamer.readDatasetFrom(packet)).get(0, 0)

function column(field: Omit<Field, 'name'>, ...values: unknown[]) {
  return new Dataset({ name: 't', fields: [{ name: 'v', ...field }], rows: values.map((v) => [v]) })
}
const rowsOnly = (dataset: Dataset, streamer = bin2) =>
  streamer.writeDatasetPacket(dataset, { includeSchema: false })
const wireTypes = async (dataset: Dataset, streamer = bin2) =>
  (await streamer.readDatasetFrom(await rowsOnly(dataset, streamer))).fields.map((f) => f.dataType)

describe('packets that other programs wrote', () => {
  const names = readdirSync(fixtures).filter((name) => name.endsWith('.bin2'))

  it.each(names)('reads %s', (name) => expectRecordedValues(bin2, new URL(name, fixtures)))

  it.each(names)('writes %s again byte for byte', async (name) => {
    const { datasets, deltas } = await readEverything(bin2, fixture(name))
    const writer = new Bin2DataStreamer({ emptyDelta: name.includes('long') ? 'long' : 'short' })
    const packet = await packetOf(writer, () => {
      for (const dataset of datasets) writer.writeDataset(new Dataset(contentsOf(dataset) as never))
      for (const delta of deltas) writer.writeDelta(delta)
    })
    expect(hex(packet)).toBe(hex(fixture(name)))
  })

  it.each(names)('survives damage to %s', async (name) => {
    const outcomes = await fuzz(fixture(name), (bytes) => readEverything(bin2, bytes), {
      count: 200,
    })
    expect(outcomes.refused).toBeGreaterThan(0)
  })

  const change = (type: number, ...sides: Buffer[]) => [
    i32(type),
    i32(0),
    i32(0),
    str(''),
    ...sides,
  ]
  const delta = (reduced: number, ...parts: Buffer[]) =>
    framed(
      1,
      i32(1),
      i32(3),
      ...['k', 'a', 'b'].flatMap((name) => [str(name), u8(6)]),
      i32(1),
      str('k'),
      u8(reduced),
      i32(1),
      ...parts,
    )
  const sides = async (packet: Uint8Array) => {
    const { oldValues, newValues } = (await bin2.readDeltaFrom(packet)).changes[0]!
    return [oldValues, newValues]
  }
  const _ = undefined

  it('ignores the side that the JavaScript client repeats on an insert or delete', async () => {
    const both = [u8(3), i32(1), i32(2), u8(3), i32(1), i32(2)]
    expect(await sides(delta(0, ...change(0, ...both)))).toStrictEqual([
      [_, _, _],
      [1, 2, _],
    ])
    expect(await sides(delta(0, ...change(2, ...both)))).toStrictEqual([
      [1, 2, null],
      [_, _, _],
    ])
  })

  it('takes an unchanged key on either side of a reduced update', async () => {
    const keyOnOld = delta(1, ...change(1, u8(3), i32(7), i32(2), u8(0)))
    const keyOnNew = delta(1, ...change(1, u8(0), u8(5), i32(7), i32(2)))
    expect(await sides(keyOnOld)).toStrictEqual([
      [7, 2, _],
      [7, null, _],
    ])
    expect(await sides(keyOnNew)).toStrictEqual([
      [7, _, null],
      [7, _, 2],
    ])
  })
})

describe('values', () => {
  it('lays out a decimal, a currency and a date-time as the format says', async () => {
    const decimal = Buffer.from('4e61bc00000000000000000000000380', 'hex')
    const millis = Date.UTC(2024, 1, 29, 13, 45, 30, 123) - Date.UTC(1899, 11, 30)
    for (const [dataset, packet] of [
      [column({ dataType: 'Decimal' }, '-12345.678'), oneCell(22, decimal)],
      [
        column({ dataType: 'Currency' }, '-1.13'),
        oneCell(4, Buffer.concat([i32(-11_300), i32(-1)])),
      ],
      [
        column({ dataType: 'DateTime' }, '2024-02-29T13:45:30.123'),
        oneCell(2, f64(millis / 864e5)),
      ],
    ] as const) {
      expect(hex(await rowsOnly(dataset))).toBe(hex(packet))
    }
  })

  it('agrees with Date about every day of a 400-year cycle, and about both ends', async () => {
    const days = [
      -719_162,
      2_932_896,
      ...Array.from({ length: 146_100 }, (_, day) => day - 100_000),
    ]
    const texts = days.map((day) => new Date(day * 864e5).toISOString().slice(0, 10))
    const fields = [{ name: 'v', dataType: 'DateTime', databaseType: 'date' }] as const
    const cells = Buffer.alloc(days.length * 9)
    days.forEach((day, row) => cells.writeDoubleLE(day + 25_569, row * 9 + 1))
    const packet = oneColumn('v', 2, days.length, cells)
    const plain = Dataset.fromColumns('t', fields, [{ get: (row) => texts[row]! }], days.length)
    expect(packet.equals(await rowsOnly(plain))).toBe(true)
    const read = await bin2.readDatasetFrom(packet, undefined, { fields })
    expect(texts.filter((text, row) => read.get(row, 0) !== text)).toEqual([])
  })

  it('reads the milliseconds that the JavaScript client meant, whatever their low bits', () =>
    fc.assert(
      fc.asyncProperty(fc.noBias(fc.integer({ min: -3e12, max: 9e12 })), async (millis) => {
        const text = await readCell(oneCell(2, f64(millis / 864e5 + 25_569)))
        expect(Date.parse(`${text}Z`)).toBe(millis)
        expect(text).not.toMatch(/\.\d{4}/)
      }),
      { seed: 1, numRuns: 500 },
    ))

  it('keeps a column in its own type whenever that holds every value', () =>
    fc.assert(
      fc.asyncProperty(datasetsWith(everyField, { native: true }), async (dataset) => {
        expect(await wireTypes(dataset)).toEqual(everyField.map((field) => field.dataType))
      }),
      { seed: 1, numRuns: 40 },
    ))

  it.each<[Field['dataType'], string, string]>([
    ['Decimal', '79228162514264337593543950335', '79228162514264337593543950336'],
    ['Decimal', `0.${'0'.repeat(27)}1`, `0.${'0'.repeat(28)}1`],
    ['Decimal', '-9007199254740993', 'NaN'],
    ['Currency', '922337203685477.5807', '922337203685477.5808'],
    ['Currency', '-922337203685477.5808', '-Infinity'],
    ['Currency', '0.0001', '0.00001'],
    ['DateTime', '2079-06-04T23:59:59.999999', '2079-06-05T00:00:00.000001'],
    ['DateTime', '9999-12-31T23:59:59.999', '10000-01-01T00:00:00'],
    ['DateTime', '1899-12-29T00:00:00', '1899-12-29T06:00:00'],
    ['DateTime', '0001-01-01T00:00:00', '0001-12-31T00:00:00 BC'],
    ['DateTime', '1899-12-30T00:00:00.000001', 'infinity'],
    ['String', '~', 'é'],
  ])('holds the %s %s, and goes wide in a later piece for %s', async (dataType, held, beyond) => {
    expect(await wireTypes(column({ dataType }, held))).toEqual([dataType])
    expect(await wireTypes(column({ dataType }, beyond))).toEqual(['WideString'])
    const packet = await packetOf(bin2.clone(), (streamer) => {
      streamer.beginWriteDataset(column({ dataType }))
      for (const value of [held, null, beyond, held]) {
        streamer.writeDatasetData(column({ dataType }, value))
      }
      streamer.endWriteDataset()
    })
    expect(contentsOf(await bin2.readDatasetFrom(packet))).toEqual(
      contentsOf(column({ dataType }, held, null, beyond, held)),
    )
  })

  it('gathers rows of a packed table, again and again, and writes them', () =>
    fc.assert(
      fc.asyncProperty(
        datasetsWith(everyField, { native: true }).filter(({ rowCount }) => rowCount > 0),
        datasetsWith(everyField).filter(({ rowCount }) => rowCount > 0),
        fc.array(fc.array(fc.integer(), { minLength: 1 }), { maxLength: 3 }),
        async (source, others, rounds) => {
          const extras = [...others.rows()]
          let model = [...source.rows()]
          let dataset = await bin2.readDatasetFrom(await bin2.writeDatasetPacket(source))
          for (const round of rounds) {
            const picks = round.map((n) => (n < 0 ? ~(~n % extras.length) : n % model.length))
            model = picks.map((pick) => (pick < 0 ? extras[~pick]! : model[pick]!))
            dataset = gatherRows(dataset, Int32Array.from(picks), extras)
          }
          const written = await bin2.readDatasetFrom(await bin2.writeDatasetPacket(dataset))
          expect([[...dataset.rows()], [...written.rows()]]).toEqual([model, model])
        },
      ),
      { seed: 1, numRuns: 25 },
    ))
})

describe('narrow text', () => {
  const inPage = (encoding: string) => new Bin2DataStreamer({ encoding })

  it.each([
    ['windows-1252', '5 € für', '352080' + '2066fc72'],
    ['windows-1251', 'Жук', 'c6f3ea'],
    ['gbk', '客户a', 'bfcdbba761'],
    ['shift_jis', '日本ｱ', '93fa967bb1'],
    ['utf-8', '\ufeffé', 'efbbbfc3a9'],
  ])('is read and written in %s', async (encoding, text, bytes) => {
    const packet = oneCell(1, str(Buffer.from(bytes, 'hex')))
    expect(await readCell(packet, inPage(encoding))).toBe(text)
    expect(hex(await rowsOnly(column({ dataType: 'String' }, text), inPage(encoding)))).toBe(
      hex(packet),
    )
  })

  it('goes wide for a character that the code page lacks', async () => {
    const dataset = column({ dataType: 'Memo' }, 'é', 'Ж')
    expect(await wireTypes(dataset, inPage('windows-1252'))).toEqual(['WideMemo'])
  })

  it('asks for the code page instead of guessing', async () => {
    const needed = errorWith('encoding-required', /"encoding" option/)
    await expect(readCell(oneCell(1, str(u8(0x66, 0xfc))))).rejects.toThrow(needed)
    const gbkName = oneColumn(u8(0xbf, 0xcd), 6, 0)
    await expect(bin2.readDatasetFrom(gbkName)).rejects.toThrow(needed)
    expect((await inPage('gbk').readDatasetFrom(gbkName)).fields[0]!.name).toBe('客')
    expect(() => inPage('klingon')).toThrow(errorWith('invalid-option', /klingon/))
  })

  it('finds a name in a code page that happens to be valid UTF-8', async () => {
    const fields = [{ name: '状态', dataType: 'Integer' }] as const
    const packet = oneColumn(u8(0xd7, 0xb4, 0xcc, 0xac), 6, 1, u8(0), i32(5))
    expect((await inPage('gbk').readDatasetFrom(packet, undefined, { fields })).row(0)).toEqual([5])
  })
})

describe('forged packets', () => {
  it.each([
    ['a row count', oneColumn('v', 6, 2 ** 31 - 1, u8(0), i32(1))],
    ['a row count that is too low', oneColumn('v', 6, 1, u8(1, 1))],
    ['a length', oneCell(10, i32(2 ** 31 - 1))],
    ['a negative length', oneCell(10, i32(-4))],
    ['an odd length of wide text', oneCell(11, str('abc'))],
    ['a count of columns', framed(0, u8(0), i32(0), i32(0), i32(2 ** 30))],
    ['a count of changes', framed(1, i32(1), i32(0), i32(0), u8(0), i32(2 ** 30))],
    ['a count of properties', framed(0, u8(1), i32(0), i32(1), i32(2 ** 30), i32(0), i32(0))],
    ['a type', oneCell(27, i32(0))],
    ['a date', oneCell(2, f64(NaN))],
    ['a GUID', oneCell(20, Buffer.alloc(36, 'g'))],
  ])('refuses %s, with its position', (_, packet) =>
    expect(readEverything(bin2, packet)).rejects.toThrow(
      errorWith('invalid-packet', /at byte \d+/),
    ),
  )

  it('bounds the rows of a table with no columns', () =>
    expect(
      bin2.readDatasetFrom(framed(0, u8(0), i32(0), i32(2 ** 31 - 1), i32(0))),
    ).rejects.toThrow(errorWith('limit-exceeded')))

  it('refuses two directory entries for the same bytes', async () => {
    const packet = Buffer.from(fixture('delta-two-tables.bin2'))
    packet.writeInt32LE(12, packet.length - 4)
    await expect(bin2.clone().initializeRead(packet)).rejects.toThrow(errorWith('invalid-packet'))
  })
})

it('writes the short form of an empty delta', async () => {
  expect(hex(await bin2.writeDeltaPacket({ ...orderDelta(), name: 't' }))).toBe(
    hex(framed(1, i32(0))),
  )
})

it('counts the offsets of an embedded stream from the start of its file', async () => {
  const embedded = new EmbeddedBin2Streamer(16)
  const file = Buffer.from(await embedded.writeDatasetPacket(orders))
  expect(file.toString('latin1', 16, 24)).toBe('DABIN200')
  expect(file.readInt32LE(file.length - 4)).toBe(28)
  expect(contentsOf(await embedded.readDatasetFrom(file))).toEqual(contentsOf(orders))
})

it('writes a column of Dates exactly as it writes their text', async () => {
  const edges = ['1899-12-29T12:00Z', '1899-12-31T12:00Z', '1900-01-01', '9999-12-31T23:59:59.999Z']
  const date = fc.oneof(
    fc.date({ min: new Date('1890'), max: new Date('2200'), noInvalidDate: true }),
    fc.date({ noInvalidDate: true }),
    fc.constantFrom(null, ...edges.map((text) => new Date(text))),
  )
  const type = fc.constantFrom('timestamp', 'timestamptz')
  const property = fc.asyncProperty(
    type,
    fc.array(date, { maxLength: 3 }),
    async (databaseType, dates) => {
      const fields: Field[] = [{ name: 'at', dataType: 'DateTime', databaseType }]
      const datasetOf = (values) =>
        new Dataset({ name: 't', fields, rows: values.map((value) => [value]) })
      const [kept, spelt] = [
        datasetOf(dates),
        datasetOf(dates.map((each) => coerceValue(fields[0], each))),
      ]
      expect([...kept.rows()]).toEqual([...spelt.rows()])
      expect(hex(await bin2.writeDatasetPacket(kept))).toBe(
        hex(await bin2.writeDatasetPacket(spelt)),
      )
    },
  )
  await fc.assert(property, { seed: 20264, numRuns: 300 })
})

it('refuses options that it does not have', () => {
  expect(() => new Bin2DataStreamer({ maxCell: 1 } as never)).toThrow('no option "maxCell"')
  expect(() => new Bin2DataStreamer({ emptyDelta: 'lng' } as never)).toThrow('"short" or "long"')
  return expect(bin2.writeDatasetPacket(orders, { feilds: ['id'] } as never)).rejects.toThrow(
    '"feilds"',
  )
})
