// What every kind of briefcase has to do. It needs no test runner, so it also runs in a browser.
import { DataTable } from '@valise/datatable'
import { snapshotTable, thawBatch } from '@valise/datatable/internal'
import type { Briefcase } from '../src/index.js'
import {
  describeTable,
  numbered,
  outcome,
  sampleTables,
  send,
  show,
  texts,
} from './sample-tables.js'

/** Opens the same storage, empty at first, anew on each call. */
export type Open = () => Promise<Briefcase>
type Case = (open: Open, same: (actual: unknown, expected: unknown) => void) => Promise<void>

/** Runs a case, and returns what it compared, for the test runner to judge. */
export async function runCase(name: string, open: Open): Promise<[string, string][]> {
  const pairs: [string, string][] = []
  await { ...cases, ...sharedCases }[name]!(open, (actual, expected) => {
    const [got, wanted] = [show(actual), show(expected)]
    pairs.push(got === wanted ? ['', ''] : [got, wanted])
  })
  return pairs
}

export async function save(open: Open, ...tables: DataTable[]): Promise<Briefcase> {
  const briefcase = await open()
  briefcase.addTables(tables)
  await briefcase.writeBriefcase()
  return briefcase
}

const load = async (open: Open, name: string) => (await open()).tableNamed(name)

/** Opens a briefcase as a long-lived writer does: holding its tables, and logging their edits. */
async function join(open: Open, ...names: string[]): Promise<[Briefcase, ...DataTable[]]> {
  const briefcase = await open()
  const tables = await Promise.all(names.map((name) => briefcase.tableNamed(name)))
  for (const table of tables) table.core.log.enabled = true
  briefcase.addTables(tables)
  return [briefcase, ...tables]
}

function randomEdits(rowCount: number, rounds: number, keyless: boolean): Case {
  return async (open, same) => {
    let seed = rowCount
    const below = (limit: number) => (seed = (seed * 48271) % 0x7fffffff) % limit
    const rows = Array.from({ length: rowCount }, (_, at) => [`twin ${at % 2}`])
    let table = keyless
      ? new DataTable({ name: 't', fields: [{ name: 'text', dataType: 'WideString' }], rows })
      : numbered('t', rowCount)
    // Edits crowd round the two ends, so that they meet each other.
    const anyRow = () => {
      const offset = below(Math.min(table.rowCount, 4))
      return table.rowAtIndex(below(2) ? offset : table.rowCount - 1 - offset)
    }
    const anyChange = () => table.changedRows[below(table.changedRows.length || 1)]
    const isSent = () => table.core.origin.batch !== undefined
    const add = () => table.addNewRow([{}, { text: null }, { text: 'new' }][below(3)])
    const edits = [
      add,
      add,
      () => table.rowCount > 2 && table.removeRow(anyRow()),
      () => anyRow().set('text', below(4) ? `twin ${below(2)}` : null),
      () => !isSent() && table.hasChanges && table.mergeChangesForRow(anyChange()!),
      () => !isSent() && table.hasChanges && table.mergeChangesForRow(anyChange()!),
      () => table.hasChanges && table.cancelChangeForRow(anyChange()!),
      () => !isSent() && below(3) === 0 && send(table, `batch-${seed}`),
      () => thawBatch([table.core], below(2) ? undefined : { code: 'rule', message: 'No' }),
    ]
    let briefcase = await open()
    for (let round = 0; round < rounds; round++) {
      for (let step = 0; step < 8; step++) edits[below(edits.length)]!()
      briefcase.addTable(table)
      await briefcase.writeBriefcase()
      const reopened = await open()
      const copy = await reopened.tableNamed('t')
      same(describeTable(copy), describeTable(table))
      if (below(4) === 0) [briefcase, table] = [reopened, copy]
    }
  }
}

export const cases: Record<string, Case> = {
  async 'starts empty, and can be saved empty'(open, same) {
    const briefcase = await save(open)
    same([briefcase.count, (await open()).tableNames, (await open()).properties], [0, [], []])
    same(await outcome(briefcase.tableNamed('absent')), 'unknown-table')
  },

  async 'brings back rows, originals, errors and unanswered batches, save after save'(open, same) {
    const expected = sampleTables().map(describeTable)
    let briefcase = await save(open, ...sampleTables())
    for (let round = 0; round < 2; round++) {
      briefcase = await open()
      const tables = await Promise.all(
        briefcase.tableNames.map((name) => briefcase.tableNamed(name)),
      )
      same(tables.map(describeTable), expected)
      briefcase.addTables(tables)
      await briefcase.writeBriefcase()
    }
  },

  'follows random edits to a small table': randomEdits(5, 40, false),
  'follows random edits to identical rows with no key': randomEdits(6, 40, true),
  'follows random edits to a large table': randomEdits(5200, 8, false),

  async 'follows a table that folds its settled rows into a new base'(open, same) {
    const table = numbered('t', 5200)
    const briefcase = await save(open, table)
    const { base } = snapshotTable(table)
    table.addNewRow({ text: 'pending' })
    for (let at = 0; at < 1100; at++) table.mergeChangesForRow(table.addNewRow({ text: 'settled' }))
    await briefcase.writeBriefcase()
    same(snapshotTable(table).base === base, false)
    same(describeTable(await load(open, 't')), describeTable(table))
  },

  async 'gives a new row a temporary key that is unused'(open, same) {
    const table = numbered('t', 1)
    table.addNewRow({ text: 'first' })
    await save(open, table)
    same((await load(open, 't')).addNewRow({ text: 'second' }).get('id'), -2)
  },

  async 'keeps any text as a property, and refuses what it could not'(open, same) {
    const awkward = [
      '',
      ' x ',
      '\ufeffa',
      '<&amp;>]]>',
      'a\r\nb\r\t',
      '\0\x1b\uffff',
      '名🗼',
      '__proto__',
    ]
    const briefcase = await open()
    for (const text of awkward) briefcase.properties.set(text, text)
    await briefcase.writeBriefcase()
    for (const [name, value] of [
      ['valise.format', '2'],
      ['half', '\ud800'],
      ['number', 1],
    ]) {
      briefcase.properties.set(name as string, value as string)
      same(await outcome(briefcase.writeBriefcase()), 'invalid-value')
      briefcase.properties.delete(name as string)
    }
    same((await open()).properties, new Map(awkward.map((text) => [text, text])))
  },

  async 'takes any table name'(open, same) {
    const names = ['../up', 'a/b\\c', 'CON', 'Case', 'case', '.', ' ', '\0', '名', '__proto__']
    names.push('Properties.plist', 'contents', 'valise.x', '\ufeffx', 'x', 'x'.repeat(1000))
    await save(open, ...names.map((name, at) => numbered(name, at)))
    const reopened = await open()
    same(reopened.tableNames, names)
    for (const [at, name] of names.entries()) same((await reopened.tableNamed(name)).rowCount, at)
  },

  async 'replaces and removes tables, and keeps those it does not hold'(open, same) {
    const kept = numbered('kept', 2)
    kept.rowAtIndex(0).set('text', 'edited')
    await save(open, numbered('replaced', 1), kept, numbered('removed', 3))
    const briefcase = await open()
    briefcase.addTables([numbered('added', 4), numbered('replaced', 5)])
    same([briefcase.removeTable('removed'), briefcase.removeTable('removed')], [true, false])
    same(await outcome(briefcase.tableNamed('removed')), 'unknown-table')
    same((await open()).count, 3)
    await briefcase.writeBriefcase()
    same((await open()).tableNames, ['replaced', 'kept', 'added'])
    same((await load(open, 'replaced')).rowCount, 5)
    same(describeTable(await load(open, 'kept')), describeTable(kept))
  },

  async 'hands out copies: of the held table, or of the stored one on reloadData'(open, same) {
    const table = numbered('t', 1)
    const briefcase = await save(open, table)
    table.rowAtIndex(0).set('text', 'unsaved')
    const copy = await briefcase.tableNamed('t')
    same(texts(copy), ['unsaved'])
    same(texts(await briefcase.tableNamed('t', { reloadData: true })), ['row 1'])
    copy.rowAtIndex(0).set('text', 'in the copy')
    await briefcase.writeBriefcase()
    same(texts(await load(open, 't')), ['unsaved'])
    same(briefcase.heldTable('t') === table, true)
  },

  async 'fills all of the tables or none'(open, same) {
    const briefcase = await save(open, numbered('a', 1), numbered('b', 2))
    const [a, b] = [new DataTable({ name: 'a' }), numbered('b', 0)]
    same(await outcome(briefcase.fillTables([a, numbered('c', 0)])), 'unknown-table')
    b.addNewRow({ text: 'mine' })
    same(await outcome(briefcase.fillTables([a, b])), 'pending-changes')
    same([a.rowCount, texts(b)], [0, ['mine']])
    b.cancelAllChanges()
    await (await open()).fillTables([a, b])
    same([texts(a), texts(b)], [['row 1'], ['row 1', 'row 2']])
  },

  async 'queues saves, and misses no edit made during one'(open, same) {
    const table = numbered('t', 0)
    table.core.log.enabled = true
    const briefcase = await open()
    briefcase.addTable(table)
    const saves = []
    for (let at = 0; at < 5; at++) {
      table.addNewRow({ text: String(at) })
      saves.push(briefcase.writeBriefcase())
      await new Promise((resolve) => setTimeout(resolve))
    }
    await Promise.all(saves)
    same(texts(await load(open, 't')), ['0', '1', '2', '3', '4'])
    same(table.core.log.edits.length, 0)
  },

  async 'saves from within exclusive work'(open, same) {
    const briefcase = await open()
    briefcase.addTable(numbered('t', 1))
    same(await briefcase.exclusively(() => outcome(briefcase.writeBriefcase())), 'ok')
    same((await open()).tableNames, ['t'])
  },
}

/** For storage that several briefcases can have open at once. */
export const sharedCases: Record<string, Case> = {
  async 'tells the stale writer, who loses nothing'(open, same) {
    await save(open, numbered('t', 2))
    const [[first, ours], [second, theirs]] = [await join(open, 't'), await join(open, 't')]
    ours!.rowAtIndex(0).set('text', 'first')
    theirs!.rowAtIndex(1).set('text', 'second')
    await first.writeBriefcase()
    same(await outcome(second.writeBriefcase()), 'stale-briefcase')
    same(await outcome(second.writeBriefcase()), 'stale-briefcase')
    same([texts(theirs!), theirs!.core.log.edits.length], [['row 1', 'second'], 1])
    same(texts(await load(open, 't')), ['first', 'row 2'])
    same(texts(await second.tableNamed('t', { reloadData: true })), ['first', 'row 2'])
  },

  async 'lets exactly one of several first saves through'(open, same) {
    const writers = [await open(), await open(), await open()]
    writers.forEach((writer, at) => writer.addTable(numbered(`t${at}`, 1)))
    const outcomes = await Promise.all(writers.map((writer) => outcome(writer.writeBriefcase())))
    same(outcomes.toSorted(), ['ok', 'stale-briefcase', 'stale-briefcase'])
    same((await open()).tableNames, [`t${outcomes.indexOf('ok')}`])
  },

  async 'does not make others stale by a save that changes nothing'(open, same) {
    await save(open, ...sampleTables())
    const [[idle], [busy]] = [await join(open, 'order'), await join(open, 'order')]
    await idle.writeBriefcase()
    same([await busy.catchUp(), await outcome(busy.writeBriefcase())], [false, 'ok'])
  },

  async 'fills tables from one save, whatever was saved since it was opened'(open, same) {
    await save(open, numbered('a', 1), numbered('b', 1))
    const reader = await open()
    await reader.tableNamed('a')
    await save(open, numbered('a', 2), numbered('b', 2))
    const [a, b] = [numbered('a', 0), numbered('b', 0)]
    await reader.fillTables([a, b])
    same([a.rowCount > 0, a.rowCount], [true, b.rowCount])
  },

  async 'catches up with another writer, keeping the edits of both'(open, same) {
    await save(open, numbered('t', 5200), numbered('still', 1), numbered('dropped', 1))
    const [other, theirs] = await join(open, 't')
    const [briefcase, ours, still] = await join(open, 't', 'still')
    const [{ base }, untouched] = [snapshotTable(ours!), snapshotTable(still!)]
    theirs!.rowAtIndex(0).set('text', 'theirs')
    other.properties.set('theirs', '1').set('both', 'theirs')
    other.addTable(numbered('new', 1))
    other.removeTable('dropped')
    await other.writeBriefcase()
    ours!.rowAtIndex(1).set('text', 'ours')
    briefcase.properties.set('both', 'ours')

    same([await briefcase.catchUp(), await briefcase.catchUp()], [true, false])
    same([snapshotTable(ours!).base === base, snapshotTable(still!) === untouched], [true, true])
    await briefcase.writeBriefcase()
    const reopened = await open()
    same(texts(await reopened.tableNamed('t')).slice(0, 3), ['theirs', 'ours', 'row 3'])
    same(reopened.tableNames, ['t', 'still', 'new'])
    same(Object.fromEntries(reopened.properties), { theirs: '1', both: 'ours' })
  },
}
