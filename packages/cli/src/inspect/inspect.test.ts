import { writeFileSync } from 'node:fs'
import { FileBriefcase } from '@valise/briefcase/node'
import { DataTable } from '@valise/datatable'
import { expect, test, vi } from 'vitest'
import { scratch, valise } from '../../test/run-valise.js'
import { Terminal } from '../terminal/terminal.js'

async function saved(table: DataTable, property?: string) {
  const briefcase = await FileBriefcase.open(scratch()('trip.daBriefcase'))
  briefcase.addTable(table)
  if (property) briefcase.properties.set(property, property)
  await briefcase.writeBriefcase()
  return briefcase.fileName
}

function cities() {
  const table = new DataTable({
    name: 'city',
    fields: [
      { name: 'id', dataType: 'LargeAutoInc', inPrimaryKey: true },
      { name: 'name', dataType: 'WideString' },
      { name: 'area', dataType: 'Float' },
    ],
    rows: [
      [1, '東京', 2194],
      [2, 'NULL', null],
      [3, 'Bonn', NaN],
      [4, 'Ulm', 119],
    ],
  })
  table.rowAtIndex(2).set('name', 'Köln')
  table.removeRowAtIndex(3)
  table.addNewRow({ name: '' })
  return table
}

test('shows rows in columns, and pending changes', async () => {
  const path = await saved(cities())
  expect((await valise('inspect', path, '--rows', '3')).out.replace(path, 'trip')).toBe(
    `trip: a briefcase file, 1 table

city: 4 rows, 3 pending changes
  id  name    area
  --  ------  ----
   1  東京    2194
   2  "NULL"  NULL
   3  Köln     NaN
  and 1 more row; --rows all shows them

  Changes
    update id=3: name Bonn -> Köln
    delete id=4
    insert id=-1: name=""
`,
  )
  expect((await valise('inspect', path, '--table', 'town')).err).toContain('Its tables are: city')
})

test('gives exact values as JSON, and a packet the same changes as its briefcase', async () => {
  const path = await saved(cities())
  const [table] = JSON.parse((await valise('inspect', path, '--json')).out).tables
  expect(table.rows[2]).toEqual({ id: '3', name: 'Köln', area: 'NaN' })
  expect(table.changes[2]).toEqual({
    type: 'insert',
    status: 'pending',
    key: { id: '-1' },
    old: {},
    new: { id: '-1', name: '' },
  })
  await valise('convert', path, `${path}.bin2`)
  const packet = JSON.parse((await valise('inspect', `${path}.bin2`, '--json')).out)
  expect(packet).toMatchObject({ format: 'bin2', tables: [{ changes: table.changes }] })
})

test('lets no control character through, wherever it is', async () => {
  const odd = 'a\x1b[2J\x07\x7f\x9b\r\n\u202e\u2028z'
  const table = new DataTable({ name: odd, fields: [{ name: odd, dataType: 'WideString' }] })
  table.addNewRow([odd])
  const path = await saved(table, odd)
  const [text, json, error] = await Promise.all(
    [[], ['--json'], ['--table', 'x']].map((args) => valise('inspect', path, ...args)),
  )
  for (const shown of [text!.out, json!.out, error!.err]) {
    expect(shown).toContain('a\\u001b[2J')
    expect(shown).toMatch(/^[ -~\n]+$/)
  }
  expect(JSON.parse(json!.out).tables[0].rows).toEqual([{ [odd]: odd }])
})

test.each([
  ['', /is empty/],
  ['id,name\n', /format that Valise does not know/],
  ['DABIN200\x01', /cut off|damaged/],
  ['{"tables": [}', /not valid JSON/],
  ['{"tables": [{"name": "t"}]}', /Invalid schema/],
])('says what is wrong with a file of %j', async (text, message) => {
  const path = scratch()('file')
  writeFileSync(path, text)
  expect(await valise('inspect', path)).toEqual({
    code: 1,
    out: '',
    err: expect.stringMatching(message),
  })
})

test('shows progress in a log only for long work, and wipes it from a screen', async () => {
  vi.useFakeTimers()
  const shown = async (isTTY: boolean, ms: number) => {
    let text = ''
    const output = { isTTY, write: (more: string) => (text += more) }
    const work = () => vi.advanceTimersByTimeAsync(ms)
    await new Terminal(output, output).during('Fetching', work, () => '2 MB')
    return text
  }
  expect(await shown(false, 1900)).toBe('')
  expect(await shown(false, 13_000)).toBe('Fetching... 2 MB, 2 s\nFetching... 2 MB, 12 s\n')
  expect(await shown(true, 0)).toBe('\r\x1b[KFetching... 2 MB\r\x1b[K')
  vi.useRealTimers()
})
