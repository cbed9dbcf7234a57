import type { ChangeValues } from '@valise/protocol'
import { isAutoIncrement } from '@valise/protocol/internal'
import type { TableTarget } from '../changes/table-target.js'
import type { WorkingChange } from '../changes/working-change.js'
import { Refusal } from '../failures/refusal.js'
import { generatedSql, insertValuesSql, type Shape } from '../statements/generated-sql.js'
import { rowSelection, type FoundRow } from '../statements/row-selection.js'
import { BoundInputs } from '../statements/statement-inputs.js'
import type { Attempt } from './attempt.js'
import { holds } from './verify-rows.js'

/** What the database returned for each change that met a row. */
export type Written = Map<WorkingChange, ChangeValues>

interface Group {
  readonly shape: Shape
  readonly members: WorkingChange[]
}

/** Thrown when a set's new rows cannot be told apart, so that they are inserted one by one. */
export const UNTIED = new Refusal({ code: 'error' }, 'The new rows could not be told apart.')

/** Well under the 65,535 that a statement can bind, since long lists are slow to parse. */
const MOST_PARAMETERS = 10_000

/** Writes the changes of one step, with one statement for each shape that they have. */
export async function writeGenerated(
  attempt: Attempt,
  changes: readonly WorkingChange[],
): Promise<Written> {
  const groups = byShape(changes)
  const written: Written = new Map()
  const shapes = groups.map(({ shape }) => shape)
  if (shapes[0]?.type === 'insert') await insert(attempt, changes, shapes, written)
  else for (const { shape, members } of groups) await alter(attempt, members, shape, written)
  return written
}

function byShape(changes: readonly WorkingChange[]): Group[] {
  const groups = new Map<string, Group>()
  const same = (a: readonly number[], b: readonly number[]): boolean =>
    a.length === b.length && a.every((at, index) => at === b[index])
  let group: Group | undefined
  for (const change of changes) {
    const [written, checked] = [change.written(), change.verified ? [] : change.checked()]
    // Neighbours are mostly alike, and comparing is cheaper than making a key.
    if (!group || !same(group.shape.written, written) || !same(group.shape.checked, checked)) {
      const key = `${written} ${checked}`
      group = groups.get(key) ?? { shape: { type: change.type, written, checked }, members: [] }
      groups.set(key, group)
    }
    group.members.push(change)
  }
  return [...groups.values()]
}

async function alter(
  attempt: Attempt,
  changes: readonly WorkingChange[],
  shape: Shape,
  written: Written,
): Promise<void> {
  const { target, trusted } = changes[0]!
  const inputs = new BoundInputs(target, changes, !trusted)
  const positions = shape.type === 'delete' ? [] : returned(attempt, target)
  const selection = rowSelection(target.sql, positions, inputs)
  const statement = inputs.statement(generatedSql(target, shape, inputs, selection.list))
  const { rows } = await attempt.connection.run(statement, target.processor.prepareCommands)
  for (const row of rows.map(selection.read)) {
    const change = changes[row.index]!
    if (written.has(change) && !target.processor.ignoreAffectedRows) throw severalRows(change)
    if (!row.visible) throw Refusal.outsideFilter(target.table.name)
    written.set(change, row.values)
  }
}

export function severalRows({ type, table }: WorkingChange): Refusal {
  const message = `The ${type} matches more than one row of "${table.name}". The table needs a unique key.`
  return new Refusal({ code: 'error' }, message)
}

async function insert(
  attempt: Attempt,
  changes: readonly WorkingChange[],
  shapes: readonly Shape[],
  written: Written,
): Promise<void> {
  const { target, trusted } = changes[0]!
  const { key, target: table } = target.sql
  const columns = [...new Set(shapes.flatMap((shape) => shape.written))]
  const uniform = shapes.length === 1 && (columns.length > 0 || changes.length === 1)
  const counter = target.identity.find(
    (at) => isAutoIncrement(target.table.fields[at]!) && !columns.includes(at),
  )
  const keyed = key.length > 0 && shapes.every((s) => key.every((at) => s.written.includes(at)))
  const witnesses = changes.length === 1 || counter !== undefined ? [] : keyed ? key : columns
  const positions = [...new Set([...returned(attempt, target), ...witnesses])]
  if (columns.length === 0) columns.push(table.positions[0]!)

  const size = uniform ? changes.length : Math.ceil(MOST_PARAMETERS / columns.length)
  for (let start = 0; start < changes.length; start += size) {
    const part = changes.slice(start, start + size)
    const inputs = new BoundInputs(target, part, !trusted)
    const selection = rowSelection(target.sql, positions, { filter: inputs.filter })
    const valuesOf = (change: WorkingChange): string[] =>
      columns.map((at) =>
        change.writes(at) ? inputs.single(at, change.valueToWrite(at)) : 'default',
      )
    const sql = uniform
      ? generatedSql(target, shapes[0]!, inputs, selection.list)
      : insertValuesSql(target, columns, part.map(valuesOf), selection.list)
    const prepare = uniform && target.processor.prepareCommands
    const rows = (await attempt.connection.run(inputs.statement(sql), prepare)).rows.map(
      selection.read,
    )
    if (changes.length > 1 && !inOrder(part, rows, counter, witnesses)) throw UNTIED
    // A trigger that takes the row elsewhere returns nothing that the filter could judge.
    if (inputs.filter && (rows.length === 0 || rows.some(({ visible }) => !visible))) {
      throw Refusal.outsideFilter(target.table.name)
    }
    for (const [index, change] of part.entries()) {
      if (rows[index]) written.set(change, rows[index].values)
    }
  }
}

/**
 * An INSERT's RETURNING cannot name its input and promises no order, so the order is checked: by a
 * counter that rises as rows are fed in, or else by the values that were sent.
 */
function inOrder(
  changes: readonly WorkingChange[],
  rows: readonly FoundRow[],
  counter: number | undefined,
  witnesses: readonly number[],
): boolean {
  if (rows.length !== changes.length) return false
  return rows.every(({ values }, index) => {
    if (counter !== undefined)
      return index === 0 || values[counter]! > rows[index - 1]!.values[counter]!
    const change = changes[index]!
    const { fields } = change.table
    return witnesses.every(
      (at) => !change.writes(at) || holds(fields[at]!, values[at], change.valueToWrite(at)),
    )
  })
}

/** A quick attempt that reads each row again can do with its identity until then. */
function returned(attempt: Attempt, target: TableTarget): readonly number[] {
  return !attempt.careful && attempt.rereads(target) ? target.identity : target.sql.target.positions
}
