import { dateTimes, decimals, doubles, typedValues } from '@valise/test-support/arbitrary-values'
import fc from 'fast-check'
import { afterEach, describe, expect, it, vi } from 'vitest'
import type { DataType, Field } from '../index.js'
import {
  checkValue,
  coerceValue,
  comparatorFor,
  compareDecimals,
  compositeKey,
  dataTypeNamed,
  dataTypeNames,
  dataTypes,
  dataTypeWithCode,
  dateFromDays,
  daysFromDate,
  decodeValue,
  formatDateTime,
  fromBase64,
  parseDateTime,
  parseDecimal,
  sameValue,
  shortestSingle,
  toBase64,
  valueKey,
  valueToJson,
  valueToText,
  withPlaces,
} from '../internal.js'

const seeded = { seed: 20262, numRuns: 300 }
const field = (dataType: DataType, rest: Partial<Field> = {}): Field => ({
  name: 'it',
  dataType,
  ...rest,
})
const date = field('DateTime', { databaseType: 'date' })
const timestamp = field('DateTime')
const instant = field('DateTime', { databaseType: 'timestamptz' })
const guid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'

afterEach(() => void vi.unstubAllEnvs())

it('knows the 26 data types by name and by code', () => {
  expect(dataTypeNames).toHaveLength(26)
  for (const name of dataTypeNames) {
    expect([dataTypeWithCode(dataTypes[name].code), dataTypeNamed(`dat${name}`)]).toEqual([
      name,
      name,
    ])
  }
  expect(
    [dataTypeWithCode(0), dataTypeWithCode(27), dataTypeNamed('toString')].filter(Boolean),
  ).toEqual([])
})

describe('coerceValue', () => {
  it.each<[Field, unknown, unknown]>([
    [field('Integer'), 5n, 5],
    [field('Integer'), -0, 0],
    [field('Cardinal'), 2 ** 32 - 1, 2 ** 32 - 1],
    [field('LargeInt'), 5, 5n],
    [field('LargeUInt'), 2n ** 64n - 1n, 2n ** 64n - 1n],
    [field('SingleFloat'), Math.fround(32.38), 32.38],
    [field('SingleFloat'), NaN, NaN],
    [field('Decimal'), 1e21, '1000000000000000000000'],
    [field('Decimal'), '+001.50e-3', '0.00150'],
    [field('Decimal'), '-0.0', '0.0'],
    [field('Decimal', { scale: 2 }), 12.5, '12.50'],
    [field('Decimal', { scale: 2 }), '1.2500', '1.25'],
    [field('Decimal', { scale: 2 }), '1.255', '1.255'],
    [field('Currency'), 3n, '3.0000'],
    [field('Guid'), `{${guid.toUpperCase()}}`, guid],
    [field('Blob'), Uint8Array.of(1).buffer, Uint8Array.of(1)],
    [date, new Date('2026-03-29'), '2026-03-29'],
    [date, '2026-03-29T00:00:00', '2026-03-29'],
    [timestamp, '2026-03-29', '2026-03-29T00:00:00'],
    [timestamp, '2026-03-29 02:30', '2026-03-29T02:30:00'],
    [timestamp, '2026-03-29T02:30:00.120000000', '2026-03-29T02:30:00.12'],
    [timestamp, new Date('1969-12-31T23:59:59.999Z'), '1969-12-31T23:59:59.999'],
    [instant, '2026-01-01T00:30:00+05:45', '2025-12-31T18:45:00Z'],
    [instant, '0001-01-01T00:00:00+01', '0001-12-31T23:00:00Z BC'],
  ])('takes what people would pass (case %#)', (target, input, expected) => {
    expect(coerceValue(target, input)).toStrictEqual(expected)
  })

  it.each<[Field, unknown[]]>([
    [field('Integer'), [1.5, '1', 2 ** 31, NaN, true]],
    [field('Byte'), [-1, 256]],
    [field('LargeInt'), [2 ** 53, 2n ** 63n, '1']],
    [field('Float'), ['1', 1n]],
    [field('SingleFloat'), [0.1 + 0.2, 16_777_217, 1e39, 1e-50]],
    [field('Decimal'), ['', '.', '1,5', ' 1', '0x10', '1e999999', true]],
    [field('Boolean'), [0, 'true']],
    [field('WideString'), [1, {}, Symbol()]],
    [field('Guid'), ['', guid.slice(1), `${guid}\n`]],
    [field('Blob'), ['AA==', [1]]],
    [
      date,
      [
        '2026-02-29',
        '2026-13-01',
        '0000-01-01',
        '2026-03-29T00:00:01',
        '29/03/2026',
        new Date(NaN),
        0,
      ],
    ],
    [
      timestamp,
      ['2026-03-29T02:30:00+02:00', '2026-03-29T24:00:00', '2026-03-29T02:30:00.1234567'],
    ],
    [instant, ['2026-03-29T02:30:00', '2026-03-29']],
  ])('refuses the rest, naming the field (case %#)', (target, inputs) => {
    for (const input of [...inputs, undefined]) {
      expect(() => coerceValue(target, input), String(input)).toThrow(
        expect.objectContaining({ code: 'invalid-value', details: { field: 'it' } }),
      )
    }
  })

  it('copies bytes, also out of a Buffer', () => {
    const given = Buffer.from([1, 2])
    const kept = coerceValue(field('Blob'), given)
    given[0] = 9
    expect(kept).toStrictEqual(Uint8Array.of(1, 2))
  })

  it.each([
    ['Pacific/Kiritimati', 2026, 3, 29],
    ['America/Sao_Paulo', 2018, 11, 4],
    ['Europe/Berlin', 1890, 10, 10],
  ])('takes the start of a day in %s for that day', (zone, year, month, day) => {
    vi.stubEnv('TZ', zone)
    const start = new Date(year, month - 1, day)
    expect(start.getTimezoneOffset()).not.toBe(0)
    expect(coerceValue(date, start)).toBe(
      new Date(Date.UTC(year, month - 1, day)).toJSON().slice(0, 10),
    )
    expect(() => coerceValue(date, new Date(year, month - 1, day, 12, 1))).toThrow('midnight')
  })
})

it('checkValue holds a value to its labels, and says what they are', () => {
  const mood = field('WideString', { enumValues: ['sad', 'happy'] })
  expect(() => checkValue(mood, 'sad')).not.toThrow()
  expect(() => checkValue(mood, 'Sad')).toThrow(`one of 'sad', 'happy'`)
})

describe('text and JSON', () => {
  it.each(typedValues)('bring any $field.name back exactly', ({ field, values }) => {
    const property = fc.property(values, (value) => {
      expect(decodeValue(field, JSON.parse(JSON.stringify(valueToJson(value))))).toStrictEqual(
        value,
      )
      if (value !== null) expect(decodeValue(field, valueToText(value))).toStrictEqual(value)
    })
    fc.assert(property, seeded)
  })

  it.each<[DataType, string]>([
    ['Float', '1e999'],
    ['Float', '-1e-999'],
    ['Float', ''],
    ['Integer', '1.0'],
    ['Integer', ''],
    ['Boolean', 'yes'],
    ['Blob', 'A'],
  ])('refuses the %s "%s"', (dataType, text) => {
    expect(() => decodeValue(field(dataType), text)).toThrow('cannot hold')
  })

  it('takes an instant with no zone for UTC', () => {
    expect(decodeValue(instant, '2026-03-29T02:30:00')).toBe('2026-03-29T02:30:00Z')
  })

  it("writes Base64 as Node does, beyond one call's arguments too", () => {
    const bytes = Uint8Array.from({ length: 200_001 }, (_, at) => at * 7)
    expect(toBase64(bytes)).toBe(Buffer.from(bytes).toString('base64'))
    expect(sameValue(fromBase64(toBase64(bytes)), bytes)).toBe(true)
  })
})

describe('numbers', () => {
  it('reads whatever JavaScript prints as the same number', () => {
    const property = fc.property(doubles, (double) => {
      const decimal = parseDecimal(String(double))!
      expect([Number(decimal), decimal.includes('e')]).toEqual([double + 0, false])
    })
    fc.assert(property, seeded)
  })

  it('never changes a decimal by changing its places', () => {
    const property = fc.property(decimals, fc.nat(40), (decimal, places) => {
      const changed = withPlaces(decimal, places)
      expect(parseDecimal(changed)).toBe(changed)
      expect(compareDecimals(changed, decimal)).toBe(0)
      expect(valueKey(field('Decimal'), changed)).toBe(valueKey(field('Decimal'), decimal))
    })
    fc.assert(property, seeded)
  })

  it('orders decimals that are one double', () => {
    const huge = '9'.repeat(400)
    const sorted = [
      '-Infinity',
      `-${huge}`,
      '0.1',
      '0.10000000000000000001',
      huge,
      `${huge}.1`,
      'Infinity',
      'NaN',
    ]
    expect(sorted.toReversed().sort(compareDecimals)).toEqual(sorted)
  })

  it('names each 32-bit float by a decimal that rounds back to it', () => {
    const property = fc.property(fc.noBias(fc.float()), (single) => {
      expect(Math.fround(shortestSingle(single))).toBe(single)
    })
    fc.assert(property, { ...seeded, numRuns: 3000 })
  })
})

describe('dates', () => {
  it('counts days as Date does', () => {
    const property = fc.property(fc.integer({ min: -1e8, max: 1e8 }), (days) => {
      const day = new Date(days * 86_400_000)
      const expected = [day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate()] as const
      expect([dateFromDays(days), daysFromDate(...expected)]).toEqual([expected, days])
    })
    fc.assert(property, seeded)
  })

  it.each(['date', 'timestamp', 'timestamptz'] as const)('reads back a %s', (form) => {
    const property = fc.property(
      dateTimes(form),
      (text) => formatDateTime(parseDateTime(text)!, form) === text,
    )
    fc.assert(property, seeded)
  })
})

describe('order and keys', () => {
  it('sorts an enum by its labels, with NULL last', () => {
    const compare = comparatorFor(field('WideString', { enumValues: ['sad', 'happy'] }))
    expect([null, 'happy', 'sad'].sort(compare)).toEqual(['sad', 'happy', null])
  })

  it('ignores padding, and the width of an integer', () => {
    const fixed = field('FixedWideChar')
    expect([comparatorFor(fixed)('a  ', 'a'), valueKey(fixed, 'a  ')]).toEqual([0, 'a'])
    expect(valueKey(field('LargeInt'), 5n)).toBe(valueKey(field('Integer'), 5))
    expect(valueKey(field('LargeInt'), 2n ** 53n)).not.toBe(
      valueKey(field('LargeInt'), 2n ** 53n + 1n),
    )
  })

  it('gives every pair of values a key of its own', () => {
    const parts = [null, '', 'null', 'null,', '1:a', 'a', '1', ':', '0:']
    const fields = [field('WideString'), field('WideString')]
    const keys = parts.flatMap((a) => parts.map((b) => compositeKey(fields, [a, b])))
    expect(new Set(keys).size).toBe(parts.length ** 2)
  })

  it('calls only the very same values the same', () => {
    expect([sameValue(NaN, NaN), sameValue(Uint8Array.of(1), Uint8Array.of(1))]).toEqual([
      true,
      true,
    ])
    expect([sameValue('1.5', '1.50'), sameValue(0, -0), sameValue(null, undefined)]).not.toContain(
      true,
    )
  })
})
