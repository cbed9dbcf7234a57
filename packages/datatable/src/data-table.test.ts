import { Dataset, where } from '@valise/protocol'
import { describe, expect, it } from 'vitest'
import { DataTable, DataTableRow } from './index.js'
import { whileBusy } from './internal.js'

const fields = [
  { name: 'id', dataType: 'AutoInc', inPrimaryKey: true, required: true },
  { name: 'name', dataType: 'WideString', size: 8, required: true },
  { name: 'qty', dataType: 'SmallInt' },
  { name: 'price', dataType: 'Decimal', precision: 6, scale: 2 },
]
const items = (
  rows = [
    [1, 'bolt', 5, '0.10'],
    [2, 'nut', null, '10.00'],
    [3, 'Axle', 5, '9.50'],
  ],
) => new DataTable({ name: 'items', fields, rows })
const names = (rows) => rows.map((row) => row.get('name'))
const refusal = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) })

describe('rows', () => {
  it('adds rows empty, from an object and from an array, under temporary keys', () => {
    const table = items()
    const added = [
      table.addNewRow(),
      table.addNewRow({ name: 'cog', price: 2 }),
      table.addNewRow([null, 'pin', 1]),
    ]
    expect(added.map((row) => row.toObject())).toEqual([
      { id: -1, name: null, qty: null, price: null },
      { id: -2, name: 'cog', qty: null, price: '2.00' },
      { id: -3, name: 'pin', qty: 1, price: null },
    ])
    expect(added.map((row) => [row.state, table.indexOfRow(row)])).toEqual([
      ['added', 3],
      ['added', 4],
      ['added', 5],
    ])
    expect(table.rowAtIndex(4)).toBe(added[1])
  })

  it('draws temporary keys below the negative keys that are really there', () => {
    expect(
      items([[-4, 'unknown', 0, null]])
        .addNewRow()
        .get('id'),
    ).toBe(-5)
  })

  it.each([
    [{ id: 7, name: 'a' }, 'read-only', /"id".*numbered by the database/],
    [{ qty: 1 }, 'invalid-value', /"name".*required/],
    [{ name: 'far too long' }, 'invalid-value', /"name".*at most 8/],
    [{ name: 'a', qty: 40_000 }, 'invalid-value', /"qty".*32767/],
    [{ name: 'a', price: '1.005' }, 'invalid-value', /"price".*2 decimal places/],
    [{ name: 'a', colour: 'red' }, 'unknown-field', /"colour"/],
    [[null, 'a', 1, '1', 'spare'], 'invalid-value', /4 fields/],
  ])('refuses the new row %j', (data, code, message) => {
    const table = items()
    expect(() => table.validateNewRowData(data)).toThrow(refusal(code, message))
    expect(() => table.addNewRow(data)).toThrow(refusal(code, message))
    expect([table.rowCount, table.hasChanges]).toEqual([3, false])
  })

  it('leaves a row as it was when a value is refused', () => {
    const row = items().rowAtIndex(0)
    expect(() => row.set('qty', '5')).toThrow(refusal('invalid-value', /"qty"/))
    expect(() => row.set('name', null)).toThrow(refusal('invalid-value', /required/))
    expect([row.state, row.editing, row.get('name')]).toEqual(['unchanged', false, 'bolt'])
  })

  it('refuses an index out of range, a removed row and a row of another table', () => {
    const table = items()
    const row = table.rowAtIndex(0)
    table.removeRowAtIndex(0)
    expect(() => table.rowAtIndex(2)).toThrow(refusal('out-of-range', /2 rows/))
    expect(() => row.set('qty', 1)).toThrow(refusal('row-removed', /items/))
    expect(() => table.removeRow(items().rowAtIndex(1))).toThrow(refusal('foreign-row', /items/))
    expect([row.state, row.get('name'), row.getAt(2)]).toEqual(['deleted', 'bolt', 5])
  })

  it('never shares bytes with the caller', () => {
    const table = new DataTable({ name: 'files', fields: [{ name: 'data', dataType: 'Blob' }] })
    const bytes = Uint8Array.of(1, 2)
    const row = table.addNewRow({ data: bytes })
    bytes[0] = 9
    row.get('data')[1] = 9
    table.toDelta().changes[0].newValues[0][0] = 9
    expect(row.get('data')).toEqual(Uint8Array.of(1, 2))
  })

  it('takes fields with any name', () => {
    const odd = ['__proto__', 'state', 'constructor'].map((name) => ({ name, dataType: 'Integer' }))
    const row = new DataTable({ name: 'odd', fields: odd }).addNewRow(
      JSON.parse('{"__proto__":1,"state":2}'),
    )
    expect(Object.entries(row.toObject())).toEqual([
      ['__proto__', 1],
      ['state', 2],
      ['constructor', null],
    ])
  })

  it('makes rows of the registered class', () => {
    class Part extends DataTableRow {
      get label() {
        return `#${this.get('id')}`
      }
    }
    DataTable.registerRowClass(Part, 'parts')
    const table = DataTable.from(items(), { name: 'parts' })
    expect([table.rowClass, table.rowAtIndex(0).label, table.addNewRow().label]).toEqual([
      Part,
      '#1',
      '#-1',
    ])
    expect(() => DataTable.registerRowClass(Date, 'parts')).toThrow(/extend DataTableRow/)
  })
})

describe('changes', () => {
  it('tracks originals and builds the delta', () => {
    const table = items()
    table.rowAtIndex(1).set('qty', 7)
    table.removeRowAtIndex(0)
    table.addNewRow({ name: 'cog', qty: null })
    expect(table.changedRows.map((row) => [row.state, row.original('qty')])).toEqual([
      ['modified', null],
      ['deleted', 5],
      ['added', null],
    ])
    expect(table.changedRows.map((row) => row.changedFields)).toEqual([
      ['qty'],
      [],
      ['id', 'name', 'qty'],
    ])
    expect(table.changedRows[1].table).toBe(table)
    const none = [undefined, undefined, undefined, undefined]
    expect(table.toDelta().changes).toMatchObject([
      { type: 'update', oldValues: [2, 'nut', null, '10.00'], newValues: [2, 'nut', 7, '10.00'] },
      { type: 'delete', oldValues: [1, 'bolt', 5, '0.10'], newValues: none },
      { type: 'insert', oldValues: none, newValues: [-1, 'cog', null, undefined] },
    ])
    table.useFullDelta = false
    expect(table.toDelta().changes[0].newValues).toEqual([2, undefined, 7, undefined])
  })

  it('leaves nothing of an edit that is reversed or an insert that is removed', () => {
    const table = items()
    table.rowAtIndex(0).set('price', 3)
    table.rowAtIndex(0).set('price', 0.1)
    const row = table.addNewRow({ name: 'cog' })
    table.removeRow(row)
    expect([table.hasChanges, row.state, row.get('name')]).toEqual([false, 'detached', 'cog'])
  })

  it('replays a delta as pending edits, or merges it', () => {
    const source = items()
    source.rowAtIndex(0).set('qty', 6)
    source.removeRowAtIndex(1)
    source.addNewRow({ name: 'cog' })
    source.useFullDelta = false
    for (const merge of [false, true]) {
      const table = items()
      table.processDelta(source.toDelta(), { merge })
      expect([...table.toDataset().rows()]).toEqual([...source.toDataset().rows()])
      expect(table.changedRows.length).toBe(merge ? 0 : 3)
      expect(table.addNewRow().get('id')).toBe(-2)
    }
  })

  it('takes all of a delta or none of it', () => {
    const source = items()
    source.rowAtIndex(0).set('qty', 6)
    source.addNewRow({ name: 'cog' })
    source.removeRowAtIndex(2)
    const table = items([[1, 'bolt', 5, '0.10']])
    expect(() => table.processDelta(source.toDelta())).toThrow(refusal('row-not-found', /items/))
    expect([table.hasChanges, table.rowCount, table.rowAtIndex(0).get('qty')]).toEqual([
      false,
      1,
      5,
    ])
  })

  it('merges a reply under the edits made since the delta was taken', () => {
    const table = items()
    const [refused, reversed] = table.rows
    const row = table.addNewRow({ name: 'cog', qty: 1 })
    refused.set('qty', 0)
    reversed.set('qty', 1)
    const delta = table.toDelta()
    row.set('qty', 2)
    reversed.set('qty', null)
    const [insert, first, second] = delta.changes
    const changes = [
      { ...insert, status: 'resolved', newValues: [40, 'cog', 1, '0.00'] },
      { ...first, status: 'failed', message: 'No zeros', failure: { code: 'rule' } },
      { ...second, status: 'resolved' },
    ]
    table.processDelta({ ...delta, changes })
    expect([row.toObject(), row.original('qty')]).toEqual([
      { id: 40, name: 'cog', qty: 2, price: '0.00' },
      1,
    ])
    expect(refused.error).toEqual({ code: 'rule', message: 'No zeros' })
    expect([reversed.state, reversed.original('qty'), reversed.get('qty')]).toEqual([
      'modified',
      1,
      null,
    ])
    refused.set('qty', 1)
    expect(refused.error).toBeUndefined()
  })
})

describe('edit mode', () => {
  it('hides edits from the table, its indexes, its queries and its delta until post', () => {
    const table = items()
    const index = table.buildIndexForField('qty')
    const row = table.rowAtIndex(0)
    const seen = () => [
      index.rowsWithValue(9).length,
      table.rowsFilteredUsingPredicate((each) => each.get('qty') === 9).length,
      table.rowsFilteredUsingPredicate(where('qty', '=', 9)).length,
      table.toDelta().changes.length,
      table.rowCount - 3,
    ]
    row.edit()
    row.set('qty', 9)
    const added = table.addNewRow({ name: 'cog', qty: 9 }, { editMode: true })
    expect([row.get('qty'), added.get('qty'), added.state, seen()]).toEqual([
      9,
      9,
      'detached',
      [0, 0, 0, 0, 0],
    ])
    table.postAll()
    expect([row.editing, seen()]).toEqual([false, [2, 2, 2, 2, 1]])
  })

  it('keeps a refused row editing, and discards on request', () => {
    const table = items()
    const added = table.addNewRow({ qty: 1 }, { editMode: true })
    expect(() => added.post()).toThrow(refusal('invalid-value', /required/))
    expect([added.editing, added.get('qty')]).toEqual([true, 1])
    table.rowAtIndex(0).edit()
    table.rowAtIndex(0).set('qty', 9)
    table.discardAll()
    expect([table.rowAtIndex(0).get('qty'), table.rowCount, table.hasChanges]).toEqual([
      5,
      3,
      false,
    ])
  })
})

describe('whole tables', () => {
  const news = items([
    [2, 'NUT', 4, '11.00'],
    [9, 'cog', 1, null],
  ])

  it('appends, and replaces', () => {
    const table = items()
    table.appendTable(news)
    expect([names(table.rows), table.hasChanges]).toEqual([
      ['bolt', 'nut', 'Axle', 'NUT', 'cog'],
      false,
    ])
    const old = table.rowAtIndex(0)
    table.replaceRowsWithDataFromTable(news)
    expect([names(table.rows), old.state, old.get('name')]).toEqual([
      ['NUT', 'cog'],
      'detached',
      'bolt',
    ])
  })

  it('merges by key under pending edits', () => {
    const table = items()
    const row = table.rowAtIndex(1)
    row.set('qty', 7)
    table.mergeTable(news, 'id')
    expect(names(table.rows)).toEqual(['bolt', 'NUT', 'Axle', 'cog'])
    expect([row.get('qty'), row.original('qty'), row.get('price')]).toEqual([7, null, '11.00'])
    table.mergeTable(
      items([
        [8, 'Axle', 5, '1.00'],
        [7, 'Axle', 6, '2.00'],
      ]),
      ['name', 'qty'],
    )
    expect(table.rows.map((each) => each.get('id'))).toEqual([1, 2, 8, 9, 7])
  })

  it('forgets filtered rows without deleting them on the server', () => {
    const table = items()
    table.filterUsingPredicate(where('qty', '=', 5))
    expect([names(table.rows), table.hasChanges]).toEqual([['bolt', 'Axle'], false])
  })

  it('refuses to load over pending changes, or a dataset that lacks a field', () => {
    const table = items()
    const short = new Dataset({ name: 'items', fields: fields.slice(0, 2), rows: [[1, 'a']] })
    expect(() => table.loadDataset(short)).toThrow(refusal('unknown-field', /"qty"/))
    table.removeRowAtIndex(0)
    expect(() => table.loadDataset(news.toDataset())).toThrow(refusal('pending-changes', /items/))
    expect(names(table.rows)).toEqual(['nut', 'Axle'])
  })
})

describe('notifications', () => {
  function listen(table) {
    const heard = []
    table.on('fieldChanged', (event) => heard.push([event.field, event.oldValue, event.newValue]))
    table.on('rowChanged', ({ row }) => heard.push(row.state))
    return { heard, stop: table.on('tableChanged', () => heard.push('table')) }
  }

  it('tells of fields, then rows, then the table, once for an operation', () => {
    const table = items()
    const { heard, stop } = listen(table)
    table.rowAtIndex(0).set('qty', 5)
    table.rowAtIndex(0).set('qty', 6)
    table.removeRowAtIndex(1)
    table.cancelAllChanges()
    stop()
    table.addNewRow()
    expect(heard).toEqual([
      ['qty', 5, 6],
      'modified',
      'table',
      'deleted',
      'table',
      ['qty', 6, 5],
      'unchanged',
      'unchanged',
      'table',
      'added',
    ])
  })

  it('fires one event after nested locks, and none if nothing changed', () => {
    const table = items()
    const { heard } = listen(table)
    table.lock()
    table.unlock()
    table.lock()
    table.lock()
    table.addNewRow()
    table.unlock()
    table.removeRowAtIndex(0)
    expect(heard).toEqual([])
    table.unlock()
    expect(heard).toEqual(['table'])
    expect(() => table.unlock()).toThrow(/not locked/)
  })

  it('refuses edits while busy', () => {
    const table = items()
    whileBusy([table], () => {
      expect(table.busy).toBe(true)
      expect(() => table.addNewRow()).toThrow(refusal('table-busy', /items/))
    })
    expect([table.busy, table.rowCount]).toEqual([false, 3])
  })
})

describe('queries', () => {
  it('sorts by type, by several fields, and with NULL last', () => {
    const table = items()
    expect(names(table.rowsSortedByField('price'))).toEqual(['bolt', 'Axle', 'nut'])
    expect(names(table.rowsSortedByField(['qty', { field: 'price', descending: true }]))).toEqual([
      'Axle',
      'bolt',
      'nut',
    ])
    expect(names(table.rowsSortedByField('qty', { ascending: false }))).toEqual([
      'nut',
      'bolt',
      'Axle',
    ])
  })

  it.each([
    ['plain', ['B1', 'a10', 'a9', 'z', 'é']],
    ['localized', ['a10', 'a9', 'B1', 'é', 'z']],
    ['natural', ['a9', 'a10', 'B1', 'é', 'z']],
  ])('sorts text the %s way', (comparison, expected) => {
    const table = items(['z', 'é', 'a9', 'B1', 'a10'].map((name, id) => [id, name, null, null]))
    expect(names(table.rowsSortedByField('name', { comparison, locale: 'en' }))).toEqual(expected)
  })

  it('filters with parameters and sorts the result', () => {
    const cheap = where('price', '<', where.parameter('most'))
    const rows = items().rowsFilteredUsingPredicate(cheap, {
      parameters: { most: 10 },
      sortedBy: 'name',
    })
    expect(names(rows)).toEqual(['Axle', 'bolt'])
  })

  it('partitions with and without NULL', () => {
    const groups = (options) =>
      [...items().rowsPartitionedByField('qty', options)].map(([key, rows]) => [key, names(rows)])
    expect(groups()).toEqual([[5, ['bolt', 'Axle']]])
    expect(groups({ includeNull: true, sortedBy: 'name' })).toEqual([
      [5, ['Axle', 'bolt']],
      [null, ['nut']],
    ])
  })

  it('keeps an index only when asked to', () => {
    const table = items()
    expect(table.indexForField('price')).not.toBe(table.indexForField('price'))
    const kept = table.buildIndexForField('price')
    expect([table.indexForField('price') === kept, kept.rowWithValue(9.5).get('name')]).toEqual([
      true,
      'Axle',
    ])
    table.dropIndexForField('price')
    expect(table.indexForField('price')).not.toBe(kept)
  })
})

describe('fields', () => {
  function withLines() {
    const products = items()
    const lines = new DataTable({ name: 'lines' })
    lines.addField({ name: 'item', dataType: 'LargeInt' })
    lines.addField({ name: 'count', dataType: 'Integer' })
    lines.addLookupField({
      name: 'product',
      sourceField: 'item',
      lookupTable: products,
      lookupKeyField: 'id',
      lookupResultField: 'name',
    })
    return { products, lines, line: lines.addNewRow({ item: 2, count: 3 }) }
  }

  it('keeps internal fields out of changes and datasets', () => {
    const table = items()
    table.addInternalField({ name: 'picked', dataType: 'Boolean' })
    table.rowAtIndex(0).set('picked', true)
    expect([table.hasChanges, table.rowAtIndex(0).get('picked')]).toEqual([false, true])
    table.mergeTable(items([[1, 'screw', 5, null]]))
    expect(table.rowAtIndex(0).toObject()).toMatchObject({ name: 'screw', picked: true })
    const counts = [
      table.fields,
      table.persistentFields,
      table.realFields,
      table.loggedFields,
      table.keyFields,
      table.toDataset().fields,
    ]
    expect(counts.map(({ length }) => length)).toEqual([5, 5, 4, 4, 1, 4])
    expect(() => table.addInternalField({ name: 'qty', dataType: 'Byte' })).toThrow(/"qty".*twice/)
  })

  it('has a lookup follow the other table, in values, indexes and events', () => {
    const { products, lines, line } = withLines()
    const index = lines.buildIndexForField('product')
    let events = 0
    lines.on('tableChanged', () => events++)
    expect(index.rowWithValue('nut')).toBe(line)
    products.rowAtIndex(1).set('name', 'washer')
    expect([line.get('product'), index.rowsWithValue('nut').length, events]).toEqual([
      'washer',
      0,
      1,
    ])
    products.removeRowAtIndex(1)
    expect(line.get('product')).toBeNull()
    expect(() => line.set('product', 'x')).toThrow(refusal('read-only', /"product"/))
  })

  it('lets a table look itself up', () => {
    const table = items([
      [1, 'boss', null, null],
      [2, 'clerk', 1, null],
    ])
    table.addLookupField({
      name: 'manager',
      sourceField: 'qty',
      lookupTable: table,
      lookupKeyField: 'id',
      lookupResultField: 'name',
    })
    let events = 0
    table.on('tableChanged', () => events++)
    table.rowAtIndex(0).set('name', 'chief')
    expect([table.rowAtIndex(1).get('manager'), events]).toEqual(['chief', 1])
  })

  it('caches a calculation until something that it read changes', () => {
    const { products, lines, line } = withLines()
    let runs = 0
    products.addCalculatedField({
      name: 'sold',
      dataType: 'Integer',
      cached: true,
      calculate(row) {
        runs++
        const own = lines.indexForField('item').rowsWithValue(row.get('id'))
        return own.reduce((sum, each) => sum + each.get('count'), row.get('qty') ?? 0)
      },
    })
    const nut = products.rowAtIndex(1)
    const read = () => [nut.get('sold'), runs]
    expect([read(), read()]).toEqual([
      [3, 1],
      [3, 1],
    ])
    products.rowAtIndex(0).set('qty', 1)
    expect(read()).toEqual([3, 1])
    line.edit()
    line.set('count', 4)
    expect(read()).toEqual([3, 1])
    line.post()
    expect(read()).toEqual([4, 2])
    nut.set('qty', 10)
    expect(read()).toEqual([14, 3])
    products.notifyChanged()
    expect(read()).toEqual([14, 4])
    nut.edit()
    nut.set('qty', 20)
    expect([
      nut.get('sold'),
      products.rowsFilteredUsingPredicate(where('sold', '=', 14)).length,
    ]).toEqual([24, 1])
  })

  it('tells of changes to a table that a calculation read, even when the two read each other', () => {
    const { products, lines, line } = withLines()
    products.addCalculatedField({
      name: 'lines',
      dataType: 'Integer',
      calculate: () => lines.rowCount,
    })
    const seen = [products.rowAtIndex(0).get('lines')]
    products.on('tableChanged', () => seen.push(products.rowAtIndex(0).get('lines')))
    lines.removeRow(line)
    expect(seen).toEqual([1, 0])
  })

  it('names a calculation that depends on itself', () => {
    const table = items().addCalculatedField({
      name: 'loop',
      dataType: 'Integer',
      calculate: (row) => row.get('loop'),
    })
    expect(() => table.rowAtIndex(0).get('loop')).toThrow(/"loop".*depends on itself/)
  })

  it('offers templates whose picks make working filters', () => {
    const { lines, line } = withLines()
    const [template] = lines.predicateEditorRowTemplates('product')
    expect(template).toEqual({
      field: 'item',
      label: 'product',
      input: 'choice',
      operators: ['=', '<>', 'is', 'is not'],
      choices: [
        { value: 3, label: 'Axle' },
        { value: 1, label: 'bolt' },
        { value: 2, label: 'nut' },
      ],
    })
    expect(
      lines.rowsFilteredUsingPredicate(where(template.field, '=', template.choices[2].value))[0],
    ).toBe(line)
    const table = items()
    expect(table.predicateEditorRowTemplates().map(({ input }) => input)).toEqual([
      'integer',
      'text',
      'integer',
      'number',
    ])
    for (const { field, operators } of table.predicateEditorRowTemplates()) {
      const value = table.rowAtIndex(0).get(field)
      const matches = operators.filter((operator) =>
        table
          .rowsFilteredUsingPredicate(
            where.dynamic(field, operator, operator.startsWith('is') ? null : value),
          )
          .includes(table.rowAtIndex(0)),
      )
      expect(matches).toEqual(
        operators.filter((operator) => ['=', '<=', '>=', 'ilike', 'is not'].includes(operator)),
      )
    }
  })
})

it('finds keys inside, outside and between the numbers that an index began with', () => {
  const fields = [{ name: 'n', dataType: 'Float' as const }]
  const table = new DataTable({ name: 't', fields, rows: [[10], [12], [12], [-3], [10.5], [null]] })
  const index = table.buildIndexForField('n')
  const counts = () =>
    [9, 10, 10.5, 11, 12, 13, -3, null, NaN].map((n) => index.rowsWithValue(n).length)
  expect(counts()).toEqual([0, 1, 1, 0, 2, 0, 1, 1, 0])
  for (const n of [9, 11, 13, NaN]) table.addNewRow({ n })
  table.rowAtIndex(0).set('n', 13)
  table.removeRowAtIndex(1)
  expect(counts()).toEqual([1, 0, 1, 1, 1, 2, 1, 1, 1])
})
