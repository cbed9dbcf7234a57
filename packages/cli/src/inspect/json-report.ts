import { valueToJson } from '@valise/protocol/internal'
import { byName } from './change-report.js'
import type { TableReport } from './table-report.js'

/** Lines of one JSON document. A row to a line, so that no size of table outgrows a string. */
export function* jsonReport(
  format: string,
  properties: ReadonlyMap<string, string>,
  tables: readonly TableReport[],
  limit: number,
): Generator<string> {
  yield '{'
  yield `  "format": ${json(format)},`
  yield `  "properties": ${json(Object.fromEntries(properties))},`
  yield '  "tables": ['
  for (const [at, { name, fields, rowCount, row, changes }] of tables.entries()) {
    yield '    {'
    yield `      "name": ${json(name)},`
    yield `      "rowCount": ${json(rowCount ?? null)},`
    yield `      "changeCount": ${changes.length},`
    yield* list('fields', fields.length, (index) => fields[index], ',')
    yield* list('rows', Math.min(rowCount ?? 0, limit), (index) => byName(fields, row(index)), ',')
    yield* list('changes', Math.min(changes.length, limit), (index) => changes[index], '')
    yield at < tables.length - 1 ? '    },' : '    }'
  }
  yield* ['  ]', '}']
}

function* list(
  name: string,
  count: number,
  itemAt: (index: number) => unknown,
  after: string,
): Generator<string> {
  yield `      "${name}": [`
  for (let at = 0; at < count; at++) yield `        ${json(itemAt(at))}${at < count - 1 ? ',' : ''}`
  yield `      ]${after}`
}

function json(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) =>
    typeof value === 'bigint' || typeof value === 'number' || value instanceof Uint8Array
      ? valueToJson(value)
      : value,
  )
}
