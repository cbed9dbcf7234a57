import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { DataTable } from '@valise/datatable'
import { describe, expect, test } from 'vitest'
import { readLayout, writeLayout } from '../test/layout.js'
import type { Cell, LayoutChange, LayoutField, LayoutTable } from '../test/layout.js'
import { numbered, send } from '../test/sample-tables.js'
import { scratchFolder } from '../test/scratch.js'
import { MemoryBriefcase } from './index.js'
import { FolderBriefcase } from './node.js'

const keyed: LayoutField[] = [
  { name: 'Id', type: 'AutoInc', key: true },
  { name: 'Name', type: 'WideString' },
  { name: 'Qty', type: 'Integer' },
]
const keyless = keyed.slice(1)
const stock = [
  [1, 'a', null],
  [2, 'b', 20],
  [3, 'c', 30],
]

function file(fields: LayoutField[], rows: Cell[][], changes: LayoutChange[], name = 'T') {
  const logged = fields.filter((field) => field.logged !== false)
  return writeLayout({
    properties: [['Version', '7']],
    elements: [
      { kind: 'delta', name, fields: logged, reduced: true, changes },
      { kind: 'table', name, fields, rows },
    ],
  })
}

const tableIn = async (bytes: Uint8Array) => (await MemoryBriefcase.open(bytes)).tableNamed('T')
const rowsOf = (table: DataTable) => table.rows.map((row) => Object.values(row.toObject()))
const changesOf = (table: DataTable) =>
  table.toDelta().changes.map((change) => [change.type, change.oldValues, change.newValues])
const none = [undefined, undefined, undefined]

describe('a file that Data Abstract wrote', () => {
  const changes: LayoutChange[] = [
    { type: 'insert', id: 1100, old: [null, null, null], new: [-1, 'd', null] },
    { type: 'update', id: 1101, old: [1, null, null], new: [null, null, 10] },
    { type: 'update', id: 1102, old: [2, 'b', 20], new: [2, 'B', null] },
    { type: 'delete', id: 1103, old: [3, null, null], new: [null, null, null] },
  ]

  test('has its reduced delta replayed, and keeps it through a save', async () => {
    const foreign = await MemoryBriefcase.open(file(keyed, stock, changes))
    for (const briefcase of [foreign, await MemoryBriefcase.open(await foreign.toBytes())]) {
      const table = await briefcase.tableNamed('T')
      expect([...briefcase.properties]).toEqual([['Version', '7']])
      expect(rowsOf(table)).toEqual([
        [1, 'a', 10],
        [2, 'B', null],
        [-1, 'd', null],
      ])
      expect(changesOf(table)).toEqual([
        ['insert', none, [-1, 'd', undefined]],
        ['update', [1, 'a', null], [1, 'a', 10]],
        ['update', [2, 'b', 20], [2, 'B', null]],
        ['delete', [3, 'c', 30], none],
      ])
      expect(table.addNewRow({ Name: 'e' }).get('Id')).toBe(-2)
    }
  })

  test('may have an empty delta, and fields that are not logged', async () => {
    expect((await tableIn(file(keyed, stock, []))).hasChanges).toBe(false)
    const fields = keyed.with(1, { name: 'Name', type: 'WideString', logged: false })
    const table = await tableIn(
      file(fields, stock, [{ type: 'update', id: 1, old: [2, 20], new: [2, 21] }]),
    )
    expect(rowsOf(table)[1]).toEqual([2, 'b', 21])
  })

  test('may have several changes to one row, a failed change, and a record id used twice', async () => {
    const table = await tableIn(
      file(keyed, stock, [
        { type: 'insert', id: 1, old: [null, null, null], new: [-1, 'd', 1] },
        { type: 'update', id: 1, old: [-1, null, 1], new: [-1, null, 2] },
        { type: 'update', id: 2, old: [1, 'a', null], new: [1, 'A', null] },
        { type: 'update', id: 3, old: [1, 'A', null], new: [1, 'AA', null] },
        {
          type: 'update',
          id: 1,
          status: 2,
          message: 'Refusé',
          old: [3, 'c', 30],
          new: [3, 'C', 30],
        },
      ]),
    )
    expect(changesOf(table)).toEqual([
      ['insert', none, [-1, 'd', 2]],
      ['update', [1, 'a', null], [1, 'AA', null]],
      ['update', [3, 'c', 30], [3, 'C', 30]],
    ])
    expect(table.rowAtIndex(2).error?.message).toBe('Refusé')
  })

  test('with no key finds rows by their old values, identical rows one by one', async () => {
    const rows = [
      ['a', 1],
      ['a', 1],
      ['b', null],
      ['b', 5],
      ['a', 1],
    ]
    const table = await tableIn(
      file(keyless, rows, [
        { type: 'update', id: 1, old: ['b', null], new: ['B', 2] },
        { type: 'update', id: 2, old: [null, 1], new: [null, 9] },
        { type: 'delete', id: 3, old: ['a', 1], new: [null, null] },
      ]),
    )
    expect(rowsOf(table)).toEqual([
      ['a', 9],
      ['B', 2],
      ['b', 5],
      ['a', 1],
    ])
  })

  test.each([
    [/fits several different rows/, [null, 1]],
    [/fits no row/, ['z', 1]],
  ])('is refused if a change %s', async (message, old) => {
    const bytes = file(
      keyless,
      [
        ['a', 1],
        ['b', 1],
      ],
      [{ type: 'update', id: 1, old, new: [null, 2] }],
    )
    await expect(MemoryBriefcase.open(bytes)).rejects.toMatchObject({
      code: 'unmatched-change',
      message: expect.stringMatching(message),
    })
  })

  const gbk = Uint8Array.of(0xc3, 0xfb, 0xb3, 0xc6)
  const chinese = (name: string | Uint8Array, value: string | Uint8Array): LayoutTable => ({
    kind: 'table',
    name: 'T',
    fields: [{ name, type: 'String' }],
    rows: [[value]],
  })

  test.each([
    [
      'a property',
      { properties: [[gbk, gbk]], elements: [chinese('x', 'y')] },
      ['名称,名称', 'x,y'],
    ],
    ['a value', { properties: [], elements: [chinese('x', gbk)] }, ['', 'x,名称']],
    [
      'a delta',
      {
        properties: [],
        elements: [
          {
            kind: 'delta',
            name: 'T',
            fields: [{ name: gbk, type: 'String' }],
            reduced: true,
            changes: [{ type: 'update', id: 1, old: ['y'], new: ['z'] }],
          },
          chinese(gbk, 'y'),
        ],
      },
      ['', '名称,z'],
    ],
  ])('asks for the code page of %s, and needs it no more once saved', async (_, layout, texts) => {
    const bytes = writeLayout(layout as never)
    await expect(MemoryBriefcase.open(new File([bytes], 'old.daBriefcase'))).rejects.toMatchObject({
      code: 'encoding-required',
      message: expect.stringMatching(/old\.daBriefcase.*"encoding"/),
    })
    const saved = await (await MemoryBriefcase.open(bytes, { encoding: 'gbk' })).toBytes()
    for (const encoding of [undefined, 'windows-1252']) {
      const briefcase = await MemoryBriefcase.open(saved, { encoding })
      const row = (await briefcase.tableNamed('T')).rowAtIndex(0).toObject()
      expect([[...briefcase.properties].join(), Object.entries(row).join()]).toEqual(texts)
    }
  })

  test('is refused wherever it is cut off', async () => {
    const bytes = file(keyed, stock, changes)
    for (let length = 0; length < bytes.length; length++) {
      await expect(MemoryBriefcase.open(bytes.subarray(0, length))).rejects.toMatchObject({
        code: 'damaged-briefcase',
      })
    }
  })
})

describe('a folder that Data Abstract wrote', () => {
  const plist = `<?xml version="1.0" encoding="UTF-8"?>\r
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "PropertyList-1.0.dtd">
<plist version="1.0"><dict>
  <!-- <key>not this</key> -->
  <key>a &amp;amp; é</key><string> &#x41;&#66;<![CDATA[<&lt;>]]></string>
  <key>empty</key><string/> <key>count</key><integer>3</integer> <key>on</key><true />
</dict></plist>`
  const properties = { 'a &amp; é': ' AB<&lt;>', empty: '', count: '3', on: 'true' }

  function folderWith(list: string | Buffer | undefined) {
    const folder = scratchFolder()
    if (list) writeFileSync(join(folder, 'Properties.plist'), list)
    writeFileSync(join(folder, 'T.daBriefcase'), file(keyed, stock, [], 'T'))
    const deletion: LayoutChange = {
      type: 'delete',
      id: 1,
      old: stock[0]!,
      new: [null, null, null],
    }
    writeFileSync(join(folder, 'U.bin'), file(keyed, stock, [deletion], 'U'))
    writeFileSync(join(folder, 'notes.txt'), 'not a table')
    mkdirSync(join(folder, 'attic'))
    return folder
  }

  test.each([
    ['UTF-8', plist, properties],
    ['UTF-8 with a mark', `\ufeff${plist}`, properties],
    ['UTF-16', Buffer.from(`\ufeff${plist}`, 'utf16le'), properties],
    ['a code page', Buffer.from(plist.replace('UTF-8', 'ISO-8859-1'), 'latin1'), properties],
    ['an empty dictionary', '<plist><dict/></plist>', {}],
    ['no file', undefined, {}],
  ])(
    'opens with properties in %s, and keeps a file until its table changes',
    async (_, list, expected) => {
      const folder = folderWith(list)
      const briefcase = await FolderBriefcase.open(folder)
      const table = await briefcase.tableNamed('T')
      table.removeRowAtIndex(2)
      briefcase.addTable(table)
      await briefcase.writeBriefcase()

      const reopened = await FolderBriefcase.open(folder)
      expect(Object.fromEntries(reopened.properties)).toEqual(expected)
      expect(rowsOf(await reopened.tableNamed('T'))).toEqual(stock.slice(0, 2))
      expect(rowsOf(await reopened.tableNamed('U'))).toEqual(stock.slice(1))
      expect(readdirSync(folder).sort()).toEqual([
        'Properties.plist',
        expect.stringMatching(/^T-valise-/),
        'U.bin',
        'attic',
        'notes.txt',
      ])
    },
  )

  test.each([
    plist.slice(0, -10),
    plist.replace('<true />', '<array><string>x</string></array>'),
    'bplist00',
  ])('is refused if its properties cannot all be kept (%#)', async (list) => {
    await expect(FolderBriefcase.open(folderWith(list))).rejects.toThrow(/Properties\.plist/)
  })
})

describe('a file of ours', () => {
  function edited() {
    const table = numbered('T', 4)
    table.rowAtIndex(0).set('text', 'settled')
    table.mergeChangesForAllRows()
    table.rowAtIndex(1).set('text', null)
    send(table, 'batch')
    table.removeRowAtIndex(2)
    table.addNewRow({ text: 'new' })
    return table
  }
  const fields = [
    { name: 'id', type: 'AutoInc', key: true },
    { name: 'text', type: 'WideString', key: false },
  ]
  const elements = [
    {
      kind: 'delta',
      name: 'T',
      fields,
      reduced: false,
      changes: [
        { type: 'update', status: 0, old: [2, 'row 2'], new: [2, null] },
        { type: 'delete', status: 0, old: [3, 'row 3'], new: [null, null] },
        { type: 'insert', status: 0, old: [null, null], new: [-1, 'new'] },
      ],
    },
    {
      kind: 'table',
      name: 'T',
      fields,
      rows: [
        [1, 'settled'],
        [2, 'row 2'],
        [3, 'row 3'],
        [4, 'row 4'],
      ],
    },
  ]

  async function ours() {
    const briefcase = await MemoryBriefcase.open()
    briefcase.addTables([numbered('clean', 0), edited()])
    briefcase.properties.set('Stadt', 'Köln')
    return briefcase.toBytes()
  }

  test('has the originals in its table, and the changes in a delta just before it', async () => {
    const layout = readLayout(await ours())
    expect(layout.elements).toMatchObject([{ kind: 'table', name: 'clean' }, ...elements])
    expect(layout.properties.filter(([name]) => !String(name).startsWith('valise.'))).toEqual([
      ['Stadt', 'Köln'],
    ])
  })

  test('has the CRC-32 of its other bytes for its checksum', async () => {
    const bytes = await ours()
    const others = Buffer.concat([bytes.subarray(0, 39), bytes.subarray(47)])
    expect(readLayout(bytes).properties[0]).toEqual([
      'valise.checksum',
      crc32(others).toString(16).padStart(8, '0'),
    ])
  })

  test('has the same layout in a folder', async () => {
    const folder = scratchFolder()
    const briefcase = await FolderBriefcase.open(folder)
    briefcase.addTable(edited())
    await briefcase.writeBriefcase()
    const [, name] = readdirSync(folder).sort()
    expect(readLayout(readFileSync(join(folder, name!))).elements).toMatchObject(elements)
  })

  test('is refused once another program has rewritten it, unless that drops our properties', async () => {
    const layout = readLayout(await ours())
    ;(layout.elements[2] as LayoutTable).rows.reverse()
    await expect(MemoryBriefcase.open(writeLayout(layout))).rejects.toThrow(/another program/)
    const plain = await tableIn(writeLayout({ ...layout, properties: [] }))
    expect(rowsOf(plain)).toEqual([
      [4, 'row 4'],
      [2, null],
      [1, 'settled'],
      [-1, 'new'],
    ])
  })
})
