import { readdirSync, readFileSync } from 'node:fs'
import { deflateSync, inflateSync } from 'node:zlib'
import { fuzz } from '@valise/test-support/streamer-conformance-fuzz'
import { describe, expect, test } from 'vitest'
import { sequence } from '../rpc/composites.js'
import { methods } from '../rpc/methods.js'
import * as scalars from '../rpc/scalars.js'
import { toVariant, VariantType } from '../rpc/variant.js'
import { binMessage } from './bin-message.js'
import { jsonMessage } from './json-message.js'

const folder = new URL('../../fixtures/', import.meta.url)
const bytesOf = (file) => new Uint8Array(readFileSync(new URL(file, folder)))
const expectedOf = (file) =>
  JSON.parse(readFileSync(new URL(`${file}.expected.json`, folder), 'utf8'))
const formatOf = (file) => (file.endsWith('.binmsg') ? binMessage : jsonMessage)
const files = (pattern) => readdirSync(folder).filter((file) => pattern.test(file))
const utf8 = (text) => new TextEncoder().encode(text)
const hex = (bytes) => Buffer.from(bytes).toString('hex')
const coded = (code) => expect.objectContaining({ code })

const LIMIT = 2 ** 20
const envelope = { clientId: '00112233-4455-6677-8899-aabbccddeeff', service: 'S', method: 'M' }
const { Utf8String } = scalars
const allTypes = sequence({
  aInteger: scalars.Integer,
  aInt64: scalars.Int64,
  aBoolean: scalars.Flag,
  aDouble: scalars.Double,
  aCurrency: scalars.Currency,
  aDecimal: scalars.Decimal,
  aDateTime: scalars.DateTime,
  aGuid: scalars.Guid,
  aAnsiString: Utf8String,
  aUtf8String: Utf8String,
  aWideString: scalars.WideString,
  aXml: Utf8String,
  aBinary: scalars.Binary,
})

function readCall(file, bytes = bytesOf(file)) {
  const call = formatOf(file).readCall(bytes, LIMIT)
  const inputs = methods[call.method]?.inputs ?? allTypes
  return { call, inputs, values: call.parameters(inputs) }
}

function outputsOf(file) {
  const name = Object.keys(methods).find((name) => name.toLowerCase() === file.split(/[.-]/)[0])
  return methods[name ?? 'Logout'].outputs
}

/** Our values and the recorded ones in one spelling, since the recordings have three. */
function plain(value, key = '') {
  if (value instanceof Uint8Array) return hex(value)
  if (Array.isArray(value)) return value.map((item) => plain(item))
  if (value === null || typeof value === 'boolean') return value
  if (key === 'SortDirection') return ['Ascending', 'Descending'][value] ?? value
  if (typeof value === 'object') {
    if ('hex' in value) return value.hex
    if ('code' in value || 'text' in value) return plain(value.text ?? value.value)
    const entries = Object.entries(value).filter(([, member]) => member !== undefined)
    return Object.fromEntries(entries.map(([name, member]) => [name, plain(member, name)]))
  }
  if (key === 'aBinary' || key === 'aDelta') return hex(Buffer.from(value, 'base64'))
  if (key === 'aGuid') return value.replace(/[{}]/g, '').toLowerCase()
  return String(value).replace(/\.000Z?$|(?<=\.5)0+$/, '')
}

describe("the vendor's client's requests", () => {
  const requests = files(/\.request\.\w+$/)

  test('are all there', () => expect(requests).toHaveLength(26))

  test.each(requests)('%s reads as recorded, and is written back byte for byte', (file) => {
    const { message } = expectedOf(file)
    const { call, inputs, values } = readCall(file)
    expect(call.clientId).toBe(envelope.clientId)
    expect(`${call.service}.${call.method}`).toBe(
      [message.service ?? [], message.method].flat().join('.'),
    )
    expect(plain(values)).toEqual(plain(message.params))
    expect(hex(formatOf(file).writeCall(call, inputs, values))).toBe(hex(bytesOf(file)))
  })
})

describe("replies that the vendor's client accepts", () => {
  const read = (file) => formatOf(file).readReply(bytesOf(file), outputsOf(file), LIMIT)

  test.each(files(/^(?:login|exec).*\.response\.\w+$/))('%s has the recorded values', (file) => {
    expect(read(file).values).toMatchObject(expectedOf(file))
  })

  test.each(files(/^getdata.*\.response\.\w+$/))('%s holds the recorded table', (file) => {
    expect(hex(read(file).values.Result)).toBe(hex(bytesOf('table-all-types.bin2')))
  })

  test.each([
    ['login', 'LoginService', 'Login'],
    ['getdata', 'DataService', 'GetData'],
    ['updatedata', 'DataService', 'UpdateData'],
    ['executecommandex', 'DataService', 'ExecuteCommandEx'],
  ])('the reply to %s is written as recorded', (name, service, method) => {
    const { outputs } = methods[method]
    const { values } = read(`${name}.response.binmsg`)
    const write = (format) => format.writeReply({ ...envelope, service, method }, outputs, values)
    expect(hex(write(binMessage))).toBe(hex(bytesOf(`${name}.response.binmsg`)))
    // A reply may leave out a struct's type, and the recorded ones do.
    const json = new TextDecoder().decode(write(jsonMessage)).replace(/,"__type":"\w+"/g, '')
    expect(json).toBe(new TextDecoder().decode(bytesOf(`${name}.response.jsonmsg`)))
  })

  test.each(files(/^session-not-found\.response\.\w+$/))('%s is read and written', (file) => {
    const { exception: name, message } = expectedOf(file)
    expect(read(file)).toEqual({ exception: { name, message } })
    expect(formatOf(file).writeException(envelope, { name, message })).toEqual(bytesOf(file))
  })

  test("an exception's own fields are passed over", () => {
    const { name, message } = expectedOf('script-exception.response.binmsg').error
    expect(read('script-exception.response.binmsg')).toEqual({ exception: { name, message } })
  })
})

describe('variants', () => {
  const one = sequence({ v: VariantType })
  const head = binMessage.writeCall(envelope, sequence({}), {})
  const fromHex = (body) =>
    binMessage.readCall(Buffer.concat([head, Buffer.from(body, 'hex')]), LIMIT).parameters(one).v
  const fromJson = (text) =>
    jsonMessage.readCall(utf8(`{"method":"S.M","params":{"v":${text}}}`), LIMIT).parameters(one).v

  test.each([
    ['00000000', null],
    ['0a000000', null],
    ['02000000feff', -2],
    ['04000000cdcccc3d', 0.1],
    ['0600000048e8010000000000', { dataType: 'Currency', text: '12.5000' }],
    ['0e0000004e61bc00000000000000000000000380', { dataType: 'Decimal', text: '-12345.678' }],
    ['10000000ff', -1],
    ['11000000ff', 255],
    ['12000000ffff', 65535],
    ['13000000ffffffff', 2 ** 32 - 1],
    ['14000000ffffffffffffff7f', 2n ** 63n - 1n],
    ['7200000033221100554477668899aabbccddeeff', { dataType: 'Guid', text: envelope.clientId }],
    ['000100000100000061', 'a'],
    ['0201000002000000c3a9', 'é'],
    ['112000000200000000ff', Uint8Array.of(0, 255)],
    ['03200000050000000500000003000000' + '07000000', [7]],
  ])('%s is read', (body, value) => expect(plain(fromHex(body))).toEqual(plain(value)))

  test('a value that its type cannot hold goes as text', () => {
    const v = [toVariant('1'.repeat(40), 'Decimal'), toVariant('infinity', 'DateTime'), -0]
    const call = binMessage.readCall(binMessage.writeCall(envelope, one, { v }), LIMIT)
    expect(call.parameters(one).v).toEqual(['1'.repeat(40), 'infinity', -0])
  })

  test('JSON keeps every digit of a number, and leaves strings alone', () => {
    expect(
      fromJson('[9007199254740993, 0.1000000000000000001, 1.5, "a\\"[9007199254740993"]'),
    ).toEqual(['9007199254740993', '0.1000000000000000001', 1.5, 'a"[9007199254740993'])
    const written = jsonMessage.writeCall(envelope, one, { v: 9007199254740993n })
    expect(new TextDecoder().decode(written)).toContain('"v":9007199254740993}')
  })

  test('depth and counts are bounded before anything is allocated', () => {
    expect(() => fromHex('0c2000000000000000000000'.repeat(65) + '01000000')).toThrow(
      coded('limit-exceeded'),
    )
    expect(() => fromHex('0c20000000000080ffffff7f')).toThrow(coded('invalid-packet'))
    expect(() => fromHex(`0c20000000000000400d0300${'00'.repeat(800_004)}`)).toThrow(
      coded('limit-exceeded'),
    )
    expect(() => fromJson('['.repeat(100_000))).toThrow(coded('limit-exceeded'))
    expect(() => fromJson(`[${'0,'.repeat(200_001)}0]`)).toThrow(coded('limit-exceeded'))
  })
})

describe('compression', () => {
  const file = 'getdata-dynamic-where.request.binmsg'
  const recorded = bytesOf(file)
  const compress = (body) =>
    Buffer.concat([recorded.subarray(0, 28), deflateSync(body)]).fill(1, 5, 6)

  test('agrees with zlib in both directions', () => {
    const { call, inputs, values } = readCall(file, compress(recorded.subarray(28)))
    expect(values).toEqual(readCall(file).values)
    const written = binMessage.writeCall(call, inputs, values)
    expect(hex(inflateSync(written.subarray(28)))).toBe(hex(recorded.subarray(28)))
  })

  test('stops at the limit, and notices a missing end', () => {
    expect(() => readCall(file, compress(Buffer.alloc(LIMIT + 1)))).toThrow(coded('limit-exceeded'))
    const cut = compress(recorded.subarray(28)).subarray(0, -2)
    expect(() => readCall(file, cut)).toThrow(coded('invalid-packet'))
  })
})

test.each(files(/msg$/))(
  'damaged copies of %s are read or refused with an error of ours',
  async (file) => {
    const read = (bytes) =>
      file.includes('.request.')
        ? readCall(file, bytes)
        : formatOf(file).readReply(bytes, outputsOf(file), LIMIT)
    const count = bytesOf(file).length > 2000 ? 40 : 300
    expect((await fuzz(bytesOf(file), read, { count })).refused).toBeGreaterThan(0)
  },
)
