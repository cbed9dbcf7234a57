import { MemoryBriefcase } from '@valise/briefcase'
import { RemoteDataAdapter, Sync } from '@valise/client'
import { DataTable, type DataTableRow } from '@valise/datatable'
import { where } from '@valise/protocol'
import { Window } from 'happy-dom'
import { act, Fragment, memo, StrictMode, useLayoutEffect, type ReactNode } from 'react'
import { createRoot } from 'react-dom/client'
import { renderToString } from 'react-dom/server'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { useRow, useRows, useSyncStatus, useTableValue, type RowsOptions } from './index.js'

const window = new Window()
Object.assign(globalThis, { window, document: window.document, IS_REACT_ACT_ENVIRONMENT: true })
const complaints = vi.spyOn(console, 'error')
afterEach(() => expect(complaints.mock.calls.splice(0)).toEqual([]))

interface Part {
  readonly id: number
  name: string
  stock: number
  photo: Uint8Array | null
}

const newParts = () =>
  new DataTable<Part>({
    name: 'parts',
    fields: [
      { name: 'id', dataType: 'AutoInc', inPrimaryKey: true },
      { name: 'name', dataType: 'WideString' },
      { name: 'stock', dataType: 'Integer' },
      { name: 'photo', dataType: 'Blob' },
    ],
    rows: [
      [1, 'Nut', 5, new Uint8Array([1])],
      [2, 'Bolt', 0, new Uint8Array([2])],
      [3, 'Washer', 9, null],
    ],
  })

describe.each([
  ['plainly', Fragment, 1],
  ['under StrictMode', StrictMode, 2],
])('%s', (_mode, Mode, rendersForEach) => {
  function mount(node: ReactNode) {
    const element = document.createElement('div')
    const root = createRoot(element)
    const update = (node: ReactNode) => act(() => root.render(<Mode>{node}</Mode>))
    const unmount = () => act(() => root.unmount())
    update(node)
    onTestFinished(unmount)
    return { text: () => element.textContent, update, unmount }
  }

  function mountHook<T>(useValue: () => T) {
    const results: T[] = []
    const Probe = () => void results.push(useValue())
    const view = mount(<Probe />)
    return { ...view, results, last: () => results.at(-1)!, again: () => view.update(<Probe />) }
  }

  function mountList(parts: DataTable<Part>, options: () => RowsOptions<Part> = () => ({})) {
    const renders: string[] = []
    const Item = memo(({ row }: { row: DataTableRow<Part> }) => {
      const { name, stock } = useRow(row).values
      renders.push(name)
      return `${name}:${stock} `
    })
    function List() {
      renders.push('list')
      return useRows(parts, options()).map((row) => <Item key={row.get('id')} row={row} />)
    }
    const view = mount(<List />)
    function rendersOf(work: () => unknown) {
      renders.length = 0
      act(() => void work())
      return renders.filter((_name, at) => at % rendersForEach === 0)
    }
    return { ...view, rendersOf }
  }

  test('editing a row renders that row, and neither the others nor the list', () => {
    const parts = newParts()
    const list = mountList(parts, () => ({ sortedBy: ['name'], filter: where('stock', '>=', 0) }))
    expect(list.rendersOf(() => parts.rowAtIndex(0).set('stock', 6))).toEqual(['Nut'])
    expect(list.text()).toBe('Bolt:0 Nut:6 Washer:9 ')
  })

  test('adding or removing a row renders the list, and no row that stays', () => {
    const parts = newParts()
    const list = mountList(parts)
    expect(list.rendersOf(() => parts.addNewRow({ name: 'Pin', stock: 1 }))).toEqual([
      'list',
      'Pin',
    ])
    expect(list.rendersOf(() => parts.removeRowAtIndex(1))).toEqual(['list'])
    expect(list.text()).toBe('Nut:5 Washer:9 Pin:1 ')
  })

  test('rows enter, leave and move as their values change', () => {
    const parts = newParts()
    const list = mountList(parts, () => ({
      filter: (row) => row.get('stock') > 0,
      sortedBy: 'stock',
    }))
    expect(list.text()).toBe('Nut:5 Washer:9 ')
    act(() => parts.rowAtIndex(1).set('stock', 7))
    expect(list.text()).toBe('Nut:5 Bolt:7 Washer:9 ')
    act(() => parts.rowAtIndex(0).set('stock', 0))
    act(() => parts.rowAtIndex(2).set('stock', 1))
    expect(list.text()).toBe('Washer:1 Bolt:7 ')
  })

  test('follows changes made under a lock, and rows that are all replaced', () => {
    const parts = newParts()
    const list = mountList(parts)
    parts.lock()
    expect(list.rendersOf(() => parts.rowAtIndex(0).set('stock', 1))).toEqual([])
    expect(list.rendersOf(() => parts.unlock())).toEqual(['Nut'])
    act(() => parts.replaceRowsWithDataFromTable(newParts()))
    expect(list.text()).toBe('Nut:5 Bolt:0 Washer:9 ')
  })

  test('inline options cost no new query, and other options or another table do', () => {
    let [parts, least] = [newParts(), 1]
    const queries = vi.spyOn(parts, 'rowsFilteredUsingPredicate')
    const hook = mountHook(() =>
      useRows(parts, {
        filter: where('stock', '>=', where.parameter('least')),
        parameters: { least },
      }),
    )
    const first = hook.last()
    queries.mockClear()
    hook.again()
    expect(queries).not.toHaveBeenCalled()
    expect(hook.last()).toBe(first)
    least = 6
    hook.again()
    expect(hook.last().map((row) => row.get('name'))).toEqual(['Washer'])
    parts = newParts()
    hook.again()
    act(() => parts.rowAtIndex(0).set('stock', 8))
    expect(hook.last()).toHaveLength(2)
  })

  test('a row’s snapshot has its state, its originals and its error', () => {
    const parts = newParts()
    const row = parts.rowAtIndex(0)
    const hook = mountHook(() => useRow(row))
    expect(hook.last()).toMatchObject({ state: 'unchanged', original: undefined })
    act(() => row.set('stock', 4))
    expect(hook.last()).toMatchObject({
      state: 'modified',
      values: { stock: 4 },
      original: { stock: 5 },
      changedFields: ['stock'],
    })
    const delta = parts.toDelta()
    const changes = delta.changes.map((change) => ({
      ...change,
      status: 'failed' as const,
      message: 'No.',
    }))
    act(() => parts.processDelta({ ...delta, changes }))
    expect(hook.last().error?.message).toBe('No.')
    act(() => parts.removeRow(row))
    act(() => parts.mergeChangesForAllRows())
    expect(hook.last().state).toBe('detached')
    expect(mountHook(() => useRow(undefined)).last()).toBeUndefined()
  })

  test('follows the tables that lookups and calculations read', () => {
    const [names, stocks] = [newParts(), newParts()]
    const parts = newParts()
      .addLookupField({
        name: 'alias',
        sourceField: 'id',
        lookupTable: names,
        lookupKeyField: 'id',
        lookupResultField: 'name',
      })
      .addCalculatedField({ name: 'spare', dataType: 'Integer', calculate: () => stocks.rowCount })
    const hook = mountHook(() => useRow(parts.rowAtIndex(0)))
    act(() => names.rowAtIndex(0).set('name', 'Mutter'))
    expect(hook.last().values.alias).toBe('Mutter')
    act(() => stocks.removeRowAtIndex(0))
    expect(hook.last().values.spare).toBe(2)
  })

  test('misses no change between a render and its subscription', () => {
    const parts = newParts()
    const hook = mountHook(() => {
      useLayoutEffect(() => parts.rowAtIndex(1).set('stock', 99), [])
      return useRows(parts, { sortedBy: 'stock' })
    })
    expect(hook.last().map((row) => row.get('name'))).toEqual(['Nut', 'Washer', 'Bolt'])
  })

  test('a derived value renders only when it differs, and is not read after unmounting', () => {
    const parts = newParts()
    const read = vi.fn(() => ({ changed: parts.changedRows }))
    const hook = mountHook(() => useTableValue(parts, read))
    act(() => parts.rowAtIndex(0).set('stock', 1))
    expect(hook.last().changed).toHaveLength(1)
    const renders = hook.results.length
    act(() => parts.rowAtIndex(0).set('stock', 2))
    expect(hook.results).toHaveLength(renders)
    hook.unmount()
    read.mockClear()
    parts.cancelAllChanges()
    expect(read).not.toHaveBeenCalled()
  })

  test('a derived value may refer to itself', () => {
    const parts = newParts()
    const hook = mountHook(() =>
      useTableValue(parts, () => {
        const tree = { children: [] as object[], count: parts.rowCount }
        tree.children.push({ parent: tree }, { parent: tree })
        return tree
      }),
    )
    act(() => parts.removeRowAtIndex(0))
    expect(hook.last().count).toBe(2)
  })

  test('gives the status of a Sync', async () => {
    const briefcase = await MemoryBriefcase.open()
    briefcase.addTable(newParts())
    const adapter = new RemoteDataAdapter('http://127.0.0.1', {
      fetch: () => Promise.reject(new Error('unused')),
    })
    const sync = await Sync.open({ adapter, briefcase, tables: ['parts'], paused: true })
    const hook = mountHook(() => useSyncStatus(sync))
    expect(hook.last()).toMatchObject({ state: 'offline', pending: 0 })
    await act(async () => {
      sync.table('parts').removeRowAtIndex(0)
      await sync.close()
    })
    expect(hook.last()).toMatchObject({ pending: 1, saved: true })
  })
})

test('renders on a server', () => {
  const parts = newParts()
  const First = () => useRow(useRows(parts, { sortedBy: 'name' })[0])?.values.name
  expect(renderToString(<First />)).toBe('Bolt')
})
