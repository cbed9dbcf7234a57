import { readFileSync } from 'node:fs'
import { Dataset, type Field } from '@valise/protocol'
import { describeStreamer } from '@valise/test-support/streamer-conformance'
import { readEverything } from '@valise/test-support/streamer-conformance-fuzz'
import {
  contentsOf,
  errorWith,
  orderFields,
} from '@valise/test-support/streamer-conformance-samples'
import { expectRecordedValues } from '@valise/test-support/streamer-conformance-vectors'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { JsonDataStreamer } from './index.js'
import { JsonNumber, parseJson, type Json } from './read/parse-json.js'

describeStreamer('JSON', (options) => new JsonDataStreamer(options))

const json = new JsonDataStreamer()
const fixture = (name: string) => new URL(`../fixtures/${name}`, import.meta.url)
const oneCell = (dataType: string, cell: string) =>
  `{"datasets":[{"name":"t","schema":{"fields":[{"Name":"v","DataType":"dat${dataType}"}]},"data":{"rows":[[${cell}]]}}]}`
const readCell = async (packet: string | Uint8Array, streamer = json) =>
  (await streamer.readDatasetFrom(packet)).get(0, 0)

describe('the layout', () => {
  it.each(['delta-small.json', 'delta-all-types.json'])('reads %s', (name) =>
    expectRecordedValues(json, fixture(name)),
  )

  it('reads table-small.json, and writes the same document', async () => {
    const text = readFileSync(fixture('table-small.json'), 'utf8')
    const { rows, keys } = JSON.parse(
      readFileSync(fixture('table-small.json.expected.json'), 'utf8'),
    )
    const dataset = await json.readDatasetFrom(text, undefined, { name: 't' })
    expect([...dataset.rows()]).toEqual(rows)
    expect(dataset.fields.filter((field) => field.inPrimaryKey).map(({ name }) => name)).toEqual(
      keys,
    )
    const written = Buffer.from(await json.writeDatasetPacket(dataset)).toString()
    expect(JSON.parse(written)).toEqual({ ...JSON.parse(text), deltas: [] })
  })

  it('writes ASCII, with text wherever a JSON number would not be exact', async () => {
    const types: Field['dataType'][] = [
      'LargeInt',
      'Decimal',
      'Float',
      'Float',
      'Blob',
      'WideString',
    ]
    const dataset = new Dataset({
      name: 't',
      fields: types.map((dataType, at) => ({ name: `f${at}`, dataType })),
      rows: [[9007199254740993n, '2.30', NaN, 0.1, Uint8Array.of(0, 255), 'é😀']],
    })
    expect(Buffer.from(await json.writeDatasetPacket(dataset)).toString()).toContain(
      String.raw`"rows":[["9007199254740993","2.30","NaN",0.1,"AP8=","\u00e9\ud83d\ude00"]]`,
    )
  })

  it('reads rows with no schema by the position of the fields that it is given', async () => {
    const bare = '{"datasets":[{"name":"t","data":{"rows":[[1,"a","2026-03-29",2.3]]}}]}'
    const dataset = await json.readDatasetFrom(bare, undefined, { fields: orderFields })
    expect(dataset.row(0)).toEqual([1, 'a', '2026-03-29', '2.30'])
    await expect(json.readDatasetFrom(bare)).rejects.toThrow(
      errorWith('invalid-packet', /no schema/),
    )
  })

  it('lets a change that someone typed leave out what it does not need', async () => {
    const { changes } = await json.readDeltaFrom(`{"deltas":[{"name":"t",
      "loggedfields":[{"name":"id","type":"Integer"}],
      "data":[{"recid":0,"changetype":"insert","new":[1]},{"recid":1,"changetype":"delete","old":[2]}]}]}`)
    expect(changes).toMatchObject([
      { status: 'pending', message: '', oldValues: [undefined], newValues: [1] },
      { oldValues: [2], newValues: [undefined] },
    ])
  })
})

describe('values from other writers', () => {
  it.each([
    ['LargeInt', '9007199254740993', 9007199254740993n],
    ['LargeUInt', '1.8446744073709551615e19', 18446744073709551615n],
    ['Decimal', '0.12345678901234567890123456789', '0.12345678901234567890123456789'],
    ['Decimal', '2.30', '2.30'],
    ['Currency', '922337203685477.5807', '922337203685477.5807'],
    ['Integer', '5.0', 5],
    ['Integer', '"-5"', -5],
    ['Float', '-0', -0],
    ['SingleFloat', '1.100000023841858', 1.1],
    ['Boolean', '1', true],
    ['Blob', String.raw`"AAEC\r\nAw=="`, Uint8Array.of(0, 1, 2, 3)],
  ])('reads the %s %s exactly', async (dataType, cell, value) => {
    expect(await readCell(oneCell(dataType, cell))).toEqual(value)
  })

  it.each([
    ['Integer', '1.0000000000000000001'],
    ['LargeInt', '9223372036854775808'],
    ['Float', '1e999'],
    ['Float', '1e-999'],
    ['Decimal', '1e100000'],
    ['Decimal', '"1e100000"'],
    ['WideString', '7'],
    ['WideString', '{"a":1}'],
    ['Blob', '"not Base64!"'],
    ['DateTime', '"2026-03-29T02:30:00+02:00"'],
  ])('refuses the %s %s, and says where it is', (dataType, cell) =>
    expect(readCell(oneCell(dataType, cell))).rejects.toThrow(
      errorWith('invalid-value', /"v".*datasets\[0\]\.data\.rows\[0\]\[0\]/),
    ),
  )
})

describe('files as people save them', () => {
  const clean = oneCell('WideString', '"5 € für\\r\\n// 漢"')
  const indented = JSON.stringify(JSON.parse(clean), null, '\t').replaceAll('\n', '\r\n')
  const utf16 = (text: string) => Buffer.from(text, 'utf16le')
  const reversed = JSON.stringify(JSON.parse(clean), (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
  )

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['a byte-order mark in a string', `\ufeff${clean}`],
    ['UTF-16', utf16(`\ufeff${indented}`)],
    ['big-endian UTF-16', utf16(`\ufeff${clean}`).swap16()],
    ['UTF-16 with no mark', utf16(clean)],
    ['tabs and CR LF', `\r\n${indented}\r\n`],
    ['comments', `// saved on Monday\n${indented.replace('"data"', '/* rows */ "data"')} // end`],
    ['members in another order', reversed],
  ])('reads %s', async (_, file) => {
    expect(contentsOf(await json.readDatasetFrom(file))).toEqual(
      contentsOf(await json.readDatasetFrom(clean)),
    )
  })

  it('reads a legacy encoding that it is told of, and otherwise says where it failed', async () => {
    const file = Buffer.from(`\n${oneCell('WideString', '"\x80 f\xfcr"')}`, 'latin1')
    expect(await readCell(file, new JsonDataStreamer({ encoding: 'windows-1252' }))).toBe('€ für')
    await expect(readCell(file)).rejects.toThrow(
      errorWith(
        'invalid-packet',
        new RegExp(`line 2, column ${file.indexOf(0x80)}\\..*"encoding"`),
      ),
    )
  })

  it.each([
    ['{"datasets":[\r\n  {"name":"t"', /cut off at line 2, column 14/],
    ['{"datasets":[],\n}', /line 2, column 1: expected a name/],
    ['{"datasets":[]} x', /column 17: expected the end/],
    ['{"datasets":[],"datasets":[]}', /column 16: "datasets" appears twice/],
    ['{"datasets":["\\x"]}', /column 14: this string has a faulty escape/],
    ['{"datasets":[01]}', /column 15/],
    ['{"datasets":[]} /* ', /column 17: this comment never ends/],
    [oneCell('Integer', '1,2'), /an array of 2 at datasets\[0\]\.data\.rows\[0\]/],
    [oneCell('Wide', '1'), /unknown DataType "datWide"/],
    ['{"deltas":[{"name":"t","loggedfields":[]}]}', /nothing at deltas\[0\]\.data/],
  ])('refuses %j', (text, message) =>
    expect(readEverything(json, text)).rejects.toThrow(errorWith('invalid-packet', message)),
  )

  it.each(['[', '{},'])('refuses a flood of %j at once', (text) =>
    expect(readEverything(json, `[${text.repeat(1e6)}`)).rejects.toThrow(
      errorWith('limit-exceeded'),
    ),
  )
})

it('parses and refuses just what JSON.parse does, comments and repeated names aside', () => {
  const plain = (value: Json): unknown => {
    if (value instanceof JsonNumber) return Number(value.text)
    if (value instanceof Map) return Object.fromEntries([...value].map(([k, v]) => [k, plain(v)]))
    return Array.isArray(value) ? value.map(plain) : value
  }
  const outcome = (parse: () => unknown) => {
    try {
      return { value: parse() }
    } catch {
      return 'refused'
    }
  }
  const scraps = fc.string({ unit: fc.constantFrom(...'[],"\\019.eE-+ \nu', 'null'), maxLength: 6 })
  fc.assert(
    fc.property(
      fc.oneof(
        fc.json({ stringUnit: 'binary' }),
        scraps,
        scraps.map((s) => `[${s},1]`),
      ),
      (text) => {
        expect(outcome(() => plain(parseJson(text)))).toEqual(outcome(() => JSON.parse(text)))
      },
    ),
    { seed: 1, numRuns: 3000 },
  )
})

it('refuses an option that it does not know, unless a subclass may', () => {
  const options = { maxCell: 1 } as never
  expect(() => new JsonDataStreamer(options)).toThrow(errorWith('invalid-option', /maxCell/))
  expect(new (class extends JsonDataStreamer {})(options).mode).toBe('idle')
})
