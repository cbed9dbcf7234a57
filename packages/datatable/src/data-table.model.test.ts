import { Dataset } from '@valise/protocol'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { DataTable } from './index.js'
import {
  answerBatch,
  freezeBatch,
  frozenBatch,
  planBatch,
  restoreTable,
  snapshotTable,
  thawBatch,
} from './internal.js'

const fields = [
  { name: 'id', dataType: 'AutoInc', inPrimaryKey: true },
  { name: 'a', dataType: 'Integer' },
  { name: 'b', dataType: 'Integer' },
]
const byId = (rows) => [...rows].sort((x, y) => x[0] - y[0])

/** Applies a delta to rows by key as a strict server would, and returns the reply. */
function serve(rows, delta, nextKey) {
  const changes = delta.changes.map((change) => {
    const values = change.newValues.map((value) => value ?? null)
    if (change.type === 'insert') values[0] = nextKey(values[0])
    else expect(rows.get(change.oldValues[0])).toEqual(change.oldValues)
    if (change.type === 'delete') rows.delete(change.oldValues[0])
    else rows.set(values[0], values)
    return { ...change, status: 'resolved', newValues: values }
  })
  return { ...delta, changes }
}

/** A table beside a plain list of what each of its rows should show. */
class Model {
  server = new Map([1, 2, 3, 4, 5].map((id) => [id, [id, id % 3, null]]))
  nextKey = 100
  /** The frozen batch, which the server has not seen. */
  batch = undefined

  constructor() {
    this.use(new DataTable({ name: 't', fields, rows: [...this.server.values()] }))
    this.rows = this.table.rows.map((row) => ({ row, values: [row.get('a'), row.get('b')] }))
  }

  use(table) {
    this.table = table
    this.indexes = [
      table.buildIndexForField('a'),
      table.indexForField('b'),
      table.buildIndexForField('id'),
    ]
  }

  get visible() {
    return this.rows.filter(({ values }) => values)
  }

  add(_, a, b) {
    this.rows.push({ row: this.table.addNewRow({ a, b: b ?? undefined }), values: [a, b] })
  }

  set(pick, a) {
    const entry = this.visible[pick % this.visible.length]
    entry?.row.set('a', a)
    if (entry) entry.values = [a, entry.values[1]]
  }

  edit(pick, a, b) {
    const entry = this.visible[pick % this.visible.length]
    if (!entry) return
    entry.row.edit()
    entry.row.set('a', a)
    entry.row.set('b', b)
    if (pick % 3 === 0) return entry.row.discard()
    entry.row.post()
    entry.values = [a, b]
  }

  remove(pick) {
    const entry = this.visible[pick % this.visible.length]
    if (!entry) return
    this.table.removeRowAtIndex(pick % this.visible.length)
    entry.values = null
  }

  cancel(pick) {
    const entry = this.rows[pick % this.rows.length]
    if (!entry) return
    this.table.cancelChangeForRow(entry.row)
    entry.values = this.server.get(entry.row.get('id'))?.slice(1) ?? null
  }

  freeze() {
    const { ready } = planBatch([this.table.core], { others: [], retryFailed: true })
    if (this.batch || ready.length === 0) return
    this.batch = frozenBatch(freezeBatch(ready, 'id', 'halt'))
  }

  answer() {
    if (!this.batch) return
    const reply = serve(this.server, this.batch.deltas[0], () => this.nextKey++)
    answerBatch([this.table.core], [reply], [])
    this.batch = undefined
  }

  thaw() {
    thawBatch([this.table.core])
    this.batch = undefined
  }

  /** Another user's rows arrive; now and then enough of them to make the table rebuild its base. */
  merge(pick, a, b) {
    if (this.batch) return
    const rows = Array.from({ length: pick === 0 ? 1001 : 1 }, () => [this.nextKey++, a, b])
    this.table.mergeTable(new Dataset({ name: 't', fields, rows }))
    const last = rows.at(-1)
    this.table.filterUsingPredicate(
      (row) => row.get('id') < rows[0][0] || row.get('id') === last[0],
    )
    this.server.set(last[0], last)
    this.rows.push({ row: this.table.rowAtIndex(this.table.rowCount - 1), values: [a, b] })
  }

  restart() {
    const old = this.table
    this.use(restoreTable(snapshotTable(old)))
    const [before, after] = [old, this.table].map((table) => [...table.rows, ...table.changedRows])
    this.rows = this.rows.flatMap(({ row, values }) =>
      before.includes(row) ? [{ row: after[before.indexOf(row)], values }] : [],
    )
  }

  check() {
    const { table, visible } = this
    const indexesOf = (rows) => rows.map((row) => visible.findIndex((entry) => entry.row === row))
    const all = visible.map((_, index) => index)
    expect(indexesOf(table.rows)).toEqual(all)
    expect(indexesOf(all.map((index) => table.rowAtIndex(index)))).toEqual(all)
    expect(visible.map(({ row }) => table.indexOfRow(row))).toEqual(all)
    const current = visible.map(({ row, values }) => [row.get('id'), ...values])
    expect([...table.toDataset().rows()]).toEqual(current)
    expect(indexesOf(current.flatMap(([id]) => this.indexes[2].rowsWithValue(id)))).toEqual(all)
    for (const field of [0, 1]) {
      for (const value of [null, 0, 1, 2]) {
        expect(indexesOf(this.indexes[field].rowsWithValue(value))).toEqual(
          all.filter((index) => visible[index].values[field] === value),
        )
      }
    }
    const replayed = new Map(this.server)
    serve(replayed, table.toDelta(), (temporary) => temporary)
    expect(byId(replayed.values())).toEqual(byId(current))
    if (this.batch) expect(frozenBatch([table.core])).toEqual(this.batch)
  }
}

it('agrees with a plain model on rows, indexes and deltas, whatever is done to it', () => {
  const value = fc.constantFrom(null, 0, 1, 2)
  const name = fc.constantFrom(
    ...'add set edit remove cancel freeze answer thaw merge restart'.split(' '),
  )
  const steps = fc.array(fc.tuple(name, fc.nat(20), value, value), { maxLength: 40, size: 'max' })
  fc.assert(
    fc.property(steps, (operations) => {
      const model = new Model()
      for (const [operation, ...args] of [...operations, ['answer'], ['freeze'], ['answer']]) {
        model[operation](...args)
        model.check()
      }
      expect(model.table.hasChanges).toBe(false)
    }),
    { seed: 20261220, numRuns: 200 },
  )
})
