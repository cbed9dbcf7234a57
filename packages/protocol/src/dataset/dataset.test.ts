import { typedValues } from '@valise/test-support/arbitrary-values'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Dataset, type Field } from '../index.js'
import { concatDatasets, conformDataset, datasetOfRows, gatherRows } from '../internal.js'

const seeded = { seed: 20263, numRuns: 50 }
const fields: Field[] = [
  ...typedValues.map(({ field }) => field),
  { name: 'wide', dataType: 'Cardinal' },
]
const anyRows = fc.array(
  fc
    .tuple(...typedValues.map(({ values }) => values), fc.constantFrom(null, 0, 2 ** 32 - 1))
    .map((row) => [...row]),
  { maxLength: 6 },
)
const code = (code: string) => expect.objectContaining({ code })

describe('Dataset', () => {
  it('gives back the rows that it was given', () => {
    const property = fc.property(anyRows, (rows) => {
      expect([...new Dataset({ name: 't', fields, rows }).rows()]).toStrictEqual(rows)
    })
    fc.assert(property, seeded)
  })

  it('takes objects as it takes arrays, and needs every field of each', () => {
    const property = fc.property(anyRows, (rows) => {
      const objects = rows.map((row) =>
        Object.fromEntries(fields.map(({ name }, at) => [name, row[at]])),
      )
      expect([...new Dataset({ name: 't', fields, rows: objects }).rows()]).toStrictEqual(rows)
    })
    fc.assert(property, seeded)
    const make = (row) => () =>
      new Dataset({ name: 't', fields: [{ name: 'at', dataType: 'DateTime' }], rows: [row] })
    expect(make({ ta: null })).toThrow('Field "at" cannot hold undefined')
    expect(make({ at: new Date(NaN) })).toThrow('Field "at" cannot hold the Date (invalid)')
    expect(make(null)).toThrow('Row 0 of "t" is null')
  })

  it('cannot be changed through what goes in or comes out', () => {
    const rows = [[Uint8Array.of(1)]]
    const dataset = new Dataset({ name: 't', fields: [{ name: 'b', dataType: 'Blob' }], rows })
    rows[0][0][0] = 2
    ;(dataset.get(0, 0) as Uint8Array)[0] = 3
    expect(dataset.row(0)).toEqual([Uint8Array.of(1)])
  })

  it('refuses bad fields, bad rows and places that it lacks', () => {
    const id: Field = { name: 'id', dataType: 'Integer' }
    const make =
      (fields: Field[], rows: unknown[][] = []) =>
      () =>
        new Dataset({ name: 't', fields, rows })
    expect(make([id, id])).toThrow('"id" of table "t" appears twice')
    expect(make([{ name: 'id', dataType: 'Int' as never }])).toThrow(code('invalid-schema'))
    expect(make([id], [[1], [1, 2]])).toThrow('Row 1 of "t" has 2 values for 1 fields')
    expect(make([id], [['1']])).toThrow(code('invalid-value'))
    for (const [row, position] of [
      [1, 0],
      [-1, 0],
      [0.5, 0],
      [0, 1],
    ]) {
      expect(() => make([id], [[1]])().get(row, position)).toThrow(code('out-of-range'))
    }
  })
})

describe('reshaping', () => {
  it('gathers rows as indexing arrays would', () => {
    const property = fc.property(
      anyRows,
      anyRows,
      fc.array(fc.integer({ min: -6, max: 5 })),
      (rows, extras, wanted) => {
        const picks = wanted.filter((pick) =>
          pick < 0 ? ~pick < extras.length : pick < rows.length,
        )
        const gathered = gatherRows(
          datasetOfRows('t', fields, rows),
          Int32Array.from(picks),
          extras,
        )
        expect([...gathered.rows()]).toStrictEqual(
          picks.map((pick) => (pick < 0 ? extras[~pick] : rows[pick])),
        )
      },
    )
    fc.assert(property, seeded)
  })

  it('joins datasets, empty ones too', () => {
    const property = fc.property(anyRows, fc.array(anyRows, { maxLength: 3 }), (first, rest) => {
      const [head, ...tail] = [first, [], ...rest].map((rows) =>
        datasetOfRows('t', [...fields], rows),
      )
      expect([...concatDatasets(head, ...tail).rows()]).toStrictEqual([first, ...rest].flat())
    })
    fc.assert(property, seeded)
  })

  it('conforms by name, converting what it can exactly and refusing the rest', () => {
    const dataset = new Dataset({
      name: 't',
      fields: [
        { name: 'n', dataType: 'Float' },
        { name: 'at', dataType: 'DateTime' },
        { name: '__proto__', dataType: 'WideString' },
      ],
      rows: [[1.5, '2026-03-29', '9007199254740993']],
    })
    const conformed = conformDataset(dataset, [
      { name: '__proto__', dataType: 'LargeInt' },
      { name: 'at', dataType: 'DateTime', databaseType: 'date' },
      { name: 'n', dataType: 'Decimal', scale: 2 },
    ])
    expect(conformed.row(0)).toEqual([9007199254740993n, '2026-03-29', '1.50'])
    expect(() => conformDataset(dataset, [{ name: 'n', dataType: 'Integer' }])).toThrow(
      code('invalid-value'),
    )
    expect(() => conformDataset(dataset, [{ name: 'm', dataType: 'Float' }])).toThrow(
      code('unknown-field'),
    )
  })
})
