import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { FileBriefcase } from '@valise/briefcase/node'
import { DataTable } from '@valise/datatable'
import { JsonDataStreamer } from '@valise/streamer-json'
import { expect, test } from 'vitest'
import { scratch, valise } from '../../test/run-valise.js'

const FORMATS = ['bin2', 'xml', 'json', 'daBriefcase', 'briefcase']

function editedTable() {
  const table = new DataTable({
    name: 'odd/table',
    fields: [
      { name: 'id', dataType: 'LargeAutoInc', inPrimaryKey: true },
      { name: '__proto__', dataType: 'WideString', hasDefault: true },
      { name: 'amount', dataType: 'Decimal' },
      { name: 'at', dataType: 'DateTime', databaseType: 'timestamptz' },
      { name: 'bytes', dataType: 'Blob' },
    ],
    rows: [
      [2n ** 60n, 'Köln\r\n\u0001', `1${'0'.repeat(40)}.10`, '2099-01-01T00:00:00.000001Z', null],
      [2n, '', 'NaN', null, Uint8Array.of(0, 255)],
      [3n, null, '0', null, null],
    ],
  })
  table.rowAtIndex(0).set('amount', null)
  table.removeRowAtIndex(1)
  table.addNewRow({ amount: '1.50' })
  table.addNewRow().set('__proto__', null)
  return table
}

async function save(path: string, table: DataTable, properties: [string, string][] = []) {
  const briefcase = await FileBriefcase.open(path)
  briefcase.addTable(table)
  for (const [name, value] of properties) briefcase.properties.set(name, value)
  await briefcase.writeBriefcase()
  return path
}

async function savePacket(path: string, write: (streamer: JsonDataStreamer) => unknown) {
  const streamer = new JsonDataStreamer()
  streamer.initializeWrite()
  write(streamer)
  writeFileSync(path, await streamer.finalize())
  return path
}

test.each(FORMATS)('fields, rows and changes survive .%s and then each format', async (first) => {
  const file = scratch()
  const table = editedTable()
  for (const second of FORMATS) {
    const start = await save(file(`${second}-0.daBriefcase`), table)
    const paths = [first, second, 'daBriefcase'].map((to, at) => file(`${second}-${at + 1}.${to}`))
    for (const [at, path] of paths.entries()) {
      expect(await valise('convert', paths[at - 1] ?? start, path)).toMatchObject({ code: 0 })
    }
    const copy = await (await FileBriefcase.open(paths[2]!)).tableNamed(table.name)
    expect(copy.realFields).toEqual(table.realFields)
    expect([...copy.toDataset().rows()]).toEqual([...table.toDataset().rows()])
    expect(copy.toDelta()).toStrictEqual(table.toDelta())
  }
})

test('keeps properties between briefcases, and says when a packet drops them', async () => {
  const file = scratch()
  const start = await save(file('a.daBriefcase'), editedTable(), [['owner', 'Ann']])
  expect((await valise('convert', start, file('b.briefcase'))).err).toContain('Push only one')
  expect((await valise('inspect', file('b.briefcase'))).out).toContain('owner: Ann')
  expect((await valise('convert', start, file('c.xml'))).err).toBe(
    'warning: A packet does not keep properties: owner.\n',
  )
})

test('never writes over pending changes, a damaged briefcase or a briefcase in disguise', async () => {
  const file = scratch()
  const clean = await save(file('clean.daBriefcase'), DataTable.from(editedTable(), { name: 'x' }))
  const bytes = readFileSync(await save(file('edited.daBriefcase'), editedTable()))
  writeFileSync(file('cut.daBriefcase'), bytes.subarray(0, -9))
  writeFileSync(file('disguised.json'), bytes)
  for (const name of ['edited.daBriefcase', 'cut.daBriefcase', 'disguised.json']) {
    const before = readFileSync(file(name))
    expect((await valise('convert', clean, file(name))).code).toBe(1)
    expect(readFileSync(file(name))).toEqual(before)
  }
  expect((await valise('convert', file('edited.daBriefcase'), clean)).code).toBe(0)
  expect((await FileBriefcase.open(clean)).tableNames).toEqual(['odd/table'])
})

test('replaces its output whole, with the same permissions, or not at all', async () => {
  const file = scratch()
  const good = await savePacket(file('good.json'), (out) => out.writeDataset(editedTable()))
  writeFileSync(file('cut.json'), readFileSync(good).subarray(0, 200))
  writeFileSync(file('out.xml'), 'old')
  chmodSync(file('out.xml'), 0o662)
  expect((await valise('convert', file('cut.json'), file('out.xml'))).err).toMatch(
    /cut.json: .*line/,
  )
  expect(readFileSync(file('out.xml'), 'utf8')).toBe('old')
  expect((await valise('convert', good, file('out.xml'))).code).toBe(0)
  expect(statSync(file('out.xml')).mode & 0o777).toBe(0o662)
  expect((await valise('convert', good, file('out.csv'))).code).toBe(2)
  expect(readdirSync(file())).toEqual(['cut.json', 'good.json', 'out.xml'])
})

test.each<[string, (table: DataTable) => unknown, boolean]>([
  ['no rows', (table) => table.removeRowAtIndex(0), false],
  ['rows that show its update', (table) => table.rowAtIndex(0).set('amount', 7), true],
  ['rows that show its insert', (table) => table.addNewRow({ amount: 7 }), true],
  ['rows that show its delete', (table) => table.removeRowAtIndex(0), true],
])('makes no briefcase of a delta with %s', async (_, edit, withRows) => {
  const file = scratch()
  const table = DataTable.from(editedTable())
  edit(table)
  const packet = await savePacket(file('in.json'), (out) => {
    if (withRows) out.writeDataset(table)
    out.writeDelta(table)
  })
  expect((await valise('convert', packet, file('out.daBriefcase'))).code).toBe(1)
  expect(existsSync(file('out.daBriefcase'))).toBe(false)
})

test('says when Bin2 cannot name the types of a delta that has no dataset', async () => {
  const file = scratch()
  const packet = await savePacket(file('in.json'), (out) => out.writeDelta(editedTable()))
  expect((await valise('convert', packet, file('out.bin2'))).err).toContain('exact types')
  expect((await valise('convert', packet, file('out.xml'))).err).toBe('')
})

test('asks for the encoding of a legacy file, and uses it', async () => {
  const file = scratch()
  const schema = { fields: [{ Name: 'city', DataType: 'datWideString' }] }
  const text = JSON.stringify({ datasets: [{ name: 't', schema, data: { rows: [['Köln']] } }] })
  writeFileSync(file('in.json'), text, 'latin1')
  const args = ['convert', file('in.json'), file('out.xml')]
  expect(await valise(...args)).toMatchObject({
    code: 1,
    err: expect.stringContaining('--encoding'),
  })
  await valise(...args, '--encoding', 'windows-1252')
  expect(readFileSync(file('out.xml'), 'utf8')).toContain('Köln')
})
