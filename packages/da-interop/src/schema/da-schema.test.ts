import { readFileSync } from 'node:fs'
import type { Schema } from '@valise/protocol'
import { findOutsideData } from '@valise/test-support/requirements'
import { fuzz } from '@valise/test-support/streamer-conformance-fuzz'
import { describe, expect, test } from 'vitest'
import { readDaSchema, writeDaSchema } from '../index.js'
import { isDaSchema } from '../internal.js'

const everything: Schema = {
  tables: [
    {
      name: 'Orders & <Co>',
      description: 'Two\r\nlines ]]> \u0001 é漢😀',
      source: { schema: 'my.schema', table: 'say "hi"' },
      fields: [
        {
          name: 'Id',
          dataType: 'AutoInc',
          column: 'order id',
          inPrimaryKey: true,
          hasDefault: true,
        },
        { name: '__proto__', dataType: 'Decimal', databaseType: 'numeric', precision: 9, scale: 2 },
        {
          name: 'Mood',
          dataType: 'WideString',
          size: 5,
          enumValues: ['ok', 'a\nb'],
          required: true,
        },
        {
          name: 'At',
          dataType: 'DateTime',
          databaseType: 'timestamptz',
          readOnly: true,
          logChanges: false,
        },
        {
          name: 'Note',
          dataType: 'Memo',
          displayLabel: ' x ',
          attributes: { DefaultValue: '007' },
        },
      ],
      uniqueKeys: [['Mood', 'At']],
      updateCommandName: 'Touch',
      rules: {
        shared: 'function beforePost(row) {\r\n  if (a[b[0]]>1) fail("&amp;")\r\n}',
        server: '// s',
      },
    },
    {
      name: 'Recent',
      sql: "select * from lines where a < :Since and b = '{x}' and {WHERE}",
      parameters: [{ name: 'Since', dataType: 'DateTime', databaseType: 'date' }],
      readOnly: true,
      readOnlyReason: 'A report.',
      isPublic: false,
      fields: [
        { name: 'a', dataType: 'Integer' },
        { name: 'b, c', dataType: 'WideMemo' },
      ],
    },
  ],
  relationships: [
    {
      name: 'R',
      masterTable: 'Orders & <Co>',
      masterFields: ['Id', 'Mood'],
      detailTable: 'Recent',
      detailFields: ['a', 'b, c'],
    },
  ],
  commands: [
    {
      name: 'Touch',
      sql: 'update t set n = :N returning n',
      parameters: [{ name: 'N', dataType: 'LargeInt', direction: 'inputOutput' }],
      isPublic: false,
      rules: { server: '// c' },
    },
  ],
  updateRules: [
    { name: 'First', table: 'Recent', changeTypes: ['delete'], onFailure: 'logAndContinue' },
    { table: 'Orders & <Co>', changeTypes: ['insert', 'update'] },
  ],
  rules: { shared: '// everywhere', server: '// here' },
}

/** XML of nested objects, with arrays as collections. */
const xml = (value) =>
  typeof value !== 'object'
    ? String(value)
    : Object.entries(value)
        .map(([key, member]) => [Array.isArray(value) ? `Item${key}` : key, xml(member)])
        .map(([name, content]) => `<${name}>${content}</${name}>`)
        .join('')
const read = (root, options?) => readDaSchema(xml({ TDASchema: root }), options)
const id = { Name: 'Id', DataType: 'datInteger' }
const table = (Name, more = {}) => ({ Name, Fields: [id], ...more })
const bySql = (SQL) => ({ Statements: [{ StatementType: 'stSQL', SQL }] })
const coded = (code) => expect.objectContaining({ code })

test('everything that a schema can say survives writing and reading', () => {
  expect(readDaSchema(writeDaSchema(everything))).toEqual({ schema: everything, unsupported: [] })
})

test('a file is read and recognised in the encodings that editors save', () => {
  const text = writeDaSchema(everything)
  for (const bytes of [Buffer.from(`\uFEFF${text}`), Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
    expect(isDaSchema(bytes)).toBe(true)
    expect(readDaSchema(bytes).schema).toEqual(everything)
  }
  const legacy = Buffer.from(xml({ TDASchema: { Datasets: [table('Café')] } }), 'latin1')
  expect(() => readDaSchema(legacy)).toThrow(/encoding/)
  expect(readDaSchema(legacy, { encoding: 'windows-1252' }).schema.tables[0].name).toBe('Café')
  expect(['<XMLData/>', '{"a":"<TDASchema>"}', ''].map(isDaSchema)).toEqual([false, false, false])
})

test("the statement is PostgreSQL's, or the named connection's", () => {
  const Statements = [
    {
      Connection: 'Old',
      ConnectionType: 'MSSQL',
      Default: 'True',
      StatementType: 'stAutoSQL',
      TargetTable: '[dbo].[T 1]',
    },
    {
      ConnectionType: 'PostgreSQL',
      StatementType: 'stAutoSQL',
      TargetTable: 'public.t',
      ColumnMappings: [{ DatasetField: 'ID', TableField: 't_id' }],
    },
  ]
  const { schema, unsupported } = read({ Datasets: [table('T', { Statements })] })
  expect(schema.tables[0]).toMatchObject({
    source: { schema: 'public', table: 't' },
    fields: [{ column: 't_id' }],
  })
  expect(unsupported).toEqual([{ name: 'table "T"', reason: expect.stringContaining('"Old"') }])
  const named = read({ Datasets: [table('T', { Statements })] }, { connection: 'Old' })
  expect(named.schema.tables[0].source).toEqual({ schema: 'dbo', table: 'T 1' })
})

test.each([
  ['{Date()} {time()} { DateTime } {where}', 'current_date localtime localtimestamp {WHERE}'],
  ["{Copy(f(a, ','), 1, :n)}", "substr(f(a, ','), 1, :n)"],
  ['{AddTime(Date(), -:n, Week)}', "((current_date) + (-:n) * interval '1 week')"],
  [`'{Date()}' "{a}" $q\${b}$q$ /* {c} */ -- {d}`, `'{Date()}' "{a}" $q\${b}$q$ /* {c} */ -- {d}`],
])('the macros of %s are expanded', (SQL, sql) => {
  expect(read({ Datasets: [table('T', bySql(SQL))] }).schema.tables[0].sql).toBe(sql)
})

test('whatever is not supported is reported by name', () => {
  const pascal = { Script: 'procedure BeforePost; begin end;', ScriptLanguage: 'rslPascalScript' }
  const { schema, unsupported } = read({
    Commands: [{ Name: 'Stored', Statements: [{ StatementType: 'stStoredProcedure' }] }],
    Datasets: [
      table('Pascal', { BusinessRulesServer: pascal }),
      table('Macro', bySql('select {Copy(UpperCase(a), 1, 2)}')),
      table('Filtered', { DynamicWhereXML: '<![CDATA[<query/>]]>' }),
      table('Commanded', { DeleteCommandName: 'Stored' }),
      { Name: 'Looked', Fields: [id, { Name: 'City', DataType: 'datString', Lookup: 'True' }] },
    ],
    JoinDataTables: [{ Name: 'Joined' }],
    UnionDataTables: [{ Name: 'United' }],
    RelationShips: [{ Name: 'ToJoined', MasterDatasetName: 'Joined' }],
    UpdateRules: [{ Name: 'OfMacro', DatasetName: 'Macro' }],
  })
  expect(schema.tables.map(({ name, readOnly }) => [name, readOnly])).toEqual([
    ['Pascal', true],
    ['Commanded', true],
    ['Looked', undefined],
  ])
  expect(unsupported.map(({ name, reason }) => `${name}: ${reason}`)).toEqual(
    [
      /^command "Stored": .*stStoredProcedure/,
      /^table "Pascal": .*server script is in Pascal/,
      /^table "Pascal": .*read-only/,
      /^table "Macro": .*UpperCase/,
      /^table "Filtered": .*DynamicWhereXML/,
      /^table "Commanded": .*"Stored".*read-only/,
      /^field "Looked.City": .*Lookup/,
      /^join table "Joined"/,
      /^union table "United"/,
      /^relationship "ToJoined"/,
      /^update rule "OfMacro"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  )
})

test('another kind of file, a cut one and a doubtful flag are refused', () => {
  const doubtful = xml({ TDASchema: { Datasets: [table('T', { IsPublic: 'No' })] } })
  for (const text of ['<Connections/>', writeDaSchema(everything).slice(0, -200), '', doubtful]) {
    expect(() => readDaSchema(text)).toThrow(coded('invalid-schema'))
  }
})

test('damaged files are read or refused with an error of ours', async () => {
  const file = new TextEncoder().encode(writeDaSchema(everything))
  const { accepted, refused } = await fuzz(file, (bytes) => readDaSchema(bytes), { count: 150 })
  expect(Math.min(accepted, refused)).toBeGreaterThan(0)
})

const calendar = findOutsideData('calendar/Calendar.daSchema')
describe.skipIf(!calendar)('a schema that Data Abstract wrote', () => {
  test('loads whole, and is written back with the same elements', () => {
    const text = readFileSync(calendar!, 'utf8')
    const { schema, unsupported } = readDaSchema(text)
    expect(unsupported).toEqual([])
    expect(schema.tables.map(({ name, fields }) => [name, fields.length])).toEqual([
      ['Calendars', 9],
      ['Alarms', 8],
      ['Events', 22],
      ['Recurrences', 3],
    ])
    // The first two refer to components of the program that saved the file.
    const lines = (file) =>
      file
        .trim()
        .split(/\r?\n/)
        .filter((line) => !/<(?:ConnectionManager|DataDictionary|ScriptLanguageStr)/.test(line))
    expect(lines(writeDaSchema(schema))).toEqual(lines(text))
  })
})
