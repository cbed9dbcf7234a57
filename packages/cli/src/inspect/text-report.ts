import { dataTypes } from '@valise/protocol/internal'
import { counted } from '../terminal/counted.js'
import { textTable } from '../terminal/text-table.js'
import { describeCell, describeChange } from './describe-change.js'
import type { TableReport } from './table-report.js'

const NUMBERS = ['integer', 'bigint', 'float', 'decimal']

/** Lines that show properties, rows and changes, with at most `limit` of each for a table. */
export function* textReport(
  properties: ReadonlyMap<string, string>,
  tables: readonly TableReport[],
  limit: number,
): Generator<string> {
  if (properties.size > 0) yield* ['', 'Properties']
  for (const [name, value] of properties) yield `  ${name}: ${value}`
  for (const table of tables) {
    const { name, rowCount, changes } = table
    const facts = [rowCount !== undefined && counted(rowCount, 'row'), describeCount(table)]
    yield* ['', `${name}: ${facts.filter(Boolean).join(', ')}`]
    if (rowCount !== undefined && limit > 0) yield* rowLines(table, rowCount, limit)
    if (changes.length === 0 || limit === 0) continue
    yield* ['', '  Changes']
    for (const change of changes.slice(0, limit)) {
      yield* describeChange(change).map((line) => `    ${line}`)
    }
    if (changes.length > limit) yield `    ${more(changes.length - limit, 'change')}`
  }
  if (tables.some(({ changes }) => changes.some(({ status }) => status === 'sent'))) {
    yield* [
      '',
      'Changes marked [sent] have had no answer. valise push finds out what became of them.',
    ]
  }
}

function describeCount({ rowCount, changes }: TableReport): string | false {
  const isReply = changes.some(({ status }) => status === 'resolved')
  const failed = changes.filter(({ status }) => status === 'failed').length
  const text = counted(changes.length, isReply ? 'change' : 'pending change')
  return (
    (changes.length > 0 || rowCount === undefined) && text + (failed ? ` (${failed} failed)` : '')
  )
}

function* rowLines(
  { fields, row }: TableReport,
  rowCount: number,
  limit: number,
): Generator<string> {
  const columns = fields.map(({ name, dataType }) => ({
    title: name,
    alignRight: NUMBERS.includes(dataTypes[dataType].kind),
  }))
  const length = Math.min(rowCount, limit)
  yield* textTable(
    columns,
    Array.from({ length }, (_, index) => row(index).map(describeCell)),
  )
  if (rowCount > limit) yield `  ${more(rowCount - limit, 'row')}`
}

function more(count: number, noun: string): string {
  return `and ${counted(count, `more ${noun}`)}; --rows all shows them`
}
