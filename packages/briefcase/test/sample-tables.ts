import { DataTable } from '@valise/datatable'
import { freezeBatch, planBatch, snapshotTable, thawBatch } from '@valise/datatable/internal'
import type { Field } from '@valise/protocol'
import type { Briefcase } from '../src/index.js'

/** A table of `id` and `text`, with the server's rows 1 to `count`. */
export function numbered(name: string, count: number): DataTable {
  const fields: Field[] = [
    { name: 'id', dataType: 'AutoInc', inPrimaryKey: true },
    { name: 'text', dataType: 'WideString' },
  ]
  const rows = Array.from({ length: count }, (_, at) => [at + 1, `row ${at + 1}`])
  return new DataTable({ name, fields, rows })
}

export function texts(table: DataTable): unknown[] {
  return table.rows.map((row) => row.get('text'))
}

/** Puts the table's pending changes, but for those that have failed, in an unanswered batch. */
export function send(table: DataTable, id: string): void {
  const { ready } = planBatch([table.core], { others: [], retryFailed: false })
  if (ready.length > 0) freezeBatch(ready, id, 'continue')
}

/** Tables with every kind of value, and with settled, pending, failed and in-flight changes. */
export function sampleTables(): DataTable[] {
  const fields: Field[] = [
    { name: 'id', dataType: 'LargeAutoInc', databaseType: 'int8', inPrimaryKey: true },
    { name: 'city', dataType: 'WideString', size: 40, hasDefault: true },
    { name: 'total', dataType: 'Decimal', databaseType: 'numeric' },
    { name: 'at', dataType: 'DateTime', databaseType: 'timestamptz' },
    { name: 'ratio', dataType: 'Float' },
    { name: 'scan', dataType: 'Blob' },
    { name: 'paid', dataType: 'Boolean' },
    { name: '__proto__', dataType: 'String', logChanges: false },
  ]
  const huge = '123456789012345678901234567890123456.50'
  const order = new DataTable({
    name: 'order',
    fields,
    rows: [
      [1n, 'Köln', '2.30', '2026-03-29T02:30:00.123456Z', 0.1, Uint8Array.of(0, 255), true, 'é'],
      [2n, '', huge, '2999-01-01T00:00:00.000001Z', NaN, new Uint8Array(), false, null],
      [3n, null, null, null, -0, null, null, ''],
      [4n, 'Oslo', '0', null, Infinity, null, null, null],
      [5n, 'Riga', '5', null, 5, null, null, null],
      [9007199254740993n, '東京 🗼', '-1.000', null, 6, null, null, null],
    ],
  })
  order.addInternalField({ name: 'note', dataType: 'WideString' })
  const [first, second, third, fourth, fifth, sixth] = order.rows

  first!.set('city', 'Bonn')
  order.addNewRow({ city: 'refused' })
  send(order, 'first-batch')
  const serverValues = [1n, 'Ulm', '2.30', null, NaN, Uint8Array.of(1), true, null, null]
  thawBatch([order.core], { code: 'conflict', field: 'city', message: 'Zu spät', serverValues })

  order.mergeChangesForRow(order.addNewRow({ city: 'settled', total: '7' }))
  fifth!.set('ratio', -Infinity)
  order.mergeChangesForRow(fifth!)

  second!.set('total', 'NaN')
  order.removeRow(third!)
  const sent = order.addNewRow({ city: null, scan: Uint8Array.of(7) })
  const regretted = order.addNewRow({ city: 'regretted' })
  send(order, 'second-batch')
  sent.set('ratio', -0)
  order.removeRow(regretted)

  order.removeRow(fourth!)
  sixth!.set('city', null)
  sixth!.set('note', 'line\r\nbreak \0 \ud800')
  order.addNewRow({ total: '1.10' }).set('__proto__', 'local')

  const tally = new DataTable({
    name: 'tally',
    fields: [{ name: 'mark', dataType: 'Integer' }],
    rows: [[1], [1], [2], [1], [1]],
  })
  tally.rowAtIndex(3).set('mark', 3)
  tally.removeRowAtIndex(1)
  return [order, tally, numbered('empty', 0)]
}

/** All that a briefcase has to bring back, in a form that does not depend on slots. */
export function describeTable(table: DataTable) {
  const { base, rows, state } = snapshotTable(table)
  const slots: object[] = Array.from(base.rows(), (row) => ({ original: row, current: row }))
  for (const { slot, ...row } of rows) slots[slot] = row
  return {
    name: table.name,
    // A flag that is off may come back left out.
    fields: table.fields.map((field) => ({ ...field, inPrimaryKey: field.inPrimaryKey ?? false })),
    state,
    rows: slots.filter((row) => Object.values(row).some((part) => part !== null)),
    visible: table.rows.map((row) => row.state),
  }
}

/** Text that tells every two values apart, and crosses from a page to a test. */
export function show(value: unknown): string {
  if (value instanceof Uint8Array) return `bytes(${value.join()})`
  if (value instanceof Map) return show([...value].sort())
  if (Array.isArray(value)) {
    const items = Array.from(value, show)
    return `[${items.join(items.some((item) => item.length > 30) ? ',\n' : ', ')}]`
  }
  if (typeof value === 'object' && value !== null) {
    const entries = Object.entries(value).filter(([, member]) => member !== undefined)
    return `{${entries
      .map(([key, member]) => `${key}: ${show(member)}`)
      .sort()
      .join(', ')}}`
  }
  if (typeof value === 'string') return JSON.stringify(value)
  return Object.is(value, -0) ? '-0' : typeof value === 'bigint' ? `${value}n` : String(value)
}

/** The code of the error that a promise rejects with. */
export function outcome(promise: Promise<unknown>): Promise<string> {
  return promise.then(
    () => 'ok',
    (error) => error.code ?? String(error),
  )
}

/**
 * What a briefcase holds, as text that stays true from release to release: of a table's own
 * bookkeeping, it has only the unanswered batch.
 */
export async function describeBriefcase(briefcase: Briefcase): Promise<string> {
  const lines = [`properties ${show(briefcase.properties)}`]
  for (const name of briefcase.tableNames) {
    const table = await briefcase.tableNamed(name)
    const { rowCount, persistentFields, core } = table
    lines.push(`table ${name}, ${rowCount} rows, batch ${core.origin.batch?.id}`)
    lines.push(...persistentFields.map(({ name, dataType }) => `  ${name} ${dataType}`))
    for (const row of describeTable(table).rows.slice(0, 20)) {
      lines.push(`  ${show(row).replaceAll('\n', ' ')}`)
    }
  }
  return `${lines.join('\n')}\n`
}
