import { join } from 'node:path'
import { DataTable } from '@valise/datatable'
import { typedValues } from '@valise/test-support/arbitrary-values'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { cases, runCase, sharedCases, type Open } from '../test/conformance.js'
import { describeTable, numbered, show } from '../test/sample-tables.js'
import { scratchFolder } from '../test/scratch.js'
import { IndexedDbBriefcase, MemoryBriefcase } from './index.js'
import { FileBriefcase, FolderBriefcase } from './node.js'

function conforms(names: object, newPlace: () => Open) {
  test.each(Object.keys(names))('%s', async (name) => {
    const pairs = await runCase(name, newPlace())
    expect(pairs).not.toEqual([])
    for (const [actual, expected] of pairs) expect(actual).toBe(expected)
  })
}

describe.each(Object.entries({ FileBriefcase, FolderBriefcase }))('%s', (_, Kind) => {
  conforms({ ...cases, ...sharedCases }, () => {
    const path = join(scratchFolder(), 'not', 'yet', 'trip')
    return () => Kind.open(path)
  })
})

test.each(Object.entries({ FileBriefcase, FolderBriefcase, MemoryBriefcase }))(
  '%s opens as its subclass',
  async (_, Kind) => {
    const filled: string[] = []
    class Watched extends (Kind as typeof FileBriefcase) {
      override doFill(tables, options) {
        filled.push(tables[0].name)
        return super.doFill(tables, options)
      }
    }
    const briefcase = await Watched.open(
      (Kind === MemoryBriefcase ? undefined : join(scratchFolder(), 'trip'))!,
    )
    briefcase.addTable(numbered('t', 2))
    expect([(await briefcase.tableNamed('t')).rowCount, filled]).toEqual([2, ['t']])
  },
)

describe('MemoryBriefcase', () => {
  conforms(cases, () => {
    let saved: Uint8Array | undefined
    return () => MemoryBriefcase.open(saved, { write: (bytes) => (saved = bytes) })
  })

  test('fails a save with its write function, and keeps what it had', async () => {
    const write = () => Promise.reject(new Error('offline'))
    const briefcase = await MemoryBriefcase.open(undefined, { write, fileName: 'trip' })
    briefcase.addTable(numbered('t', 1))
    await expect(briefcase.toBytes()).rejects.toThrow(/"trip" failed: offline/)
    await expect(briefcase.tableNamed('t', { reloadData: true })).rejects.toThrow(/no saved table/)
  })

  test('shares no bytes with its caller', async () => {
    const first = await MemoryBriefcase.open()
    first.addTable(numbered('t', 2))
    const bytes = Buffer.from(await first.toBytes())
    const second = await MemoryBriefcase.open(bytes)
    bytes.fill(0)
    expect(await second.toBytes()).toEqual(await first.toBytes())
  })
})

test('brings back any value, as an original and in a change', async () => {
  const fields = typedValues.map(({ field }) => field)
  const row = fc.tuple(...typedValues.map(({ values }) => values))
  const roundTrip = fc.asyncProperty(row, row, async (original, edited) => {
    const table = new DataTable({ name: 't', fields, rows: [original] })
    edited.forEach((value, position) => table.rowAtIndex(0).setAt(position, value))
    table.addNewRow(original)
    const briefcase = await MemoryBriefcase.open()
    briefcase.addTable(table)
    const copy = await (await MemoryBriefcase.open(await briefcase.toBytes())).tableNamed('t')
    expect(show(describeTable(copy))).toBe(show(describeTable(table)))
  })
  await fc.assert(roundTrip, { seed: 1, numRuns: 60 })
})

test('says what is wrong with an argument', async () => {
  const briefcase = await MemoryBriefcase.open()
  expect(() => briefcase.addTable('invoice' as never)).toThrow(/takes DataTables/)
  expect(() => briefcase.addTable(numbered('\ud800', 0))).toThrow(/whole characters/)
  await expect(MemoryBriefcase.open('trip.daBriefcase' as never)).rejects.toThrow(/Uint8Array/)
  await expect(FileBriefcase.open(undefined as never)).rejects.toThrow(/needs a name/)
  await expect(IndexedDbBriefcase.open('trip')).rejects.toThrow(/briefcase\/node/)
})
