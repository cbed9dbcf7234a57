import { ValiseError } from '@valise/protocol'
import { tablesOf } from '../files/open-briefcase.js'
import { readContents, type Contents } from '../files/read-contents.js'
import { counted } from '../terminal/counted.js'
import type { Terminal } from '../terminal/terminal.js'
import { jsonReport } from './json-report.js'
import { schemaReport } from './schema-report.js'
import { reportPacket, reportTable, type TableReport } from './table-report.js'
import { textReport } from './text-report.js'

export interface InspectFlags {
  readonly json?: boolean
  readonly table?: readonly string[]
  readonly rows?: number
  readonly encoding?: string
}

const TITLES: Record<Contents['format'], string> = {
  daBriefcase: 'a briefcase file',
  briefcase: 'a briefcase folder',
  bin2: 'a Bin2 packet',
  xml: 'an XML packet',
  json: 'a JSON packet',
  schema: 'a schema',
  daSchema: 'a Data Abstract schema',
}

export async function inspect(
  path: string,
  flags: InspectFlags,
  terminal: Terminal,
): Promise<void> {
  const contents = await terminal.during('Reading', () => readContents(path, flags.encoding))
  const { format } = contents
  const printTitle = (count: number): void =>
    terminal.print(`${path}: ${TITLES[format]}, ${counted(count, 'table')}`)

  if (contents.kind === 'schema') {
    const { unsupported } = contents
    const schema = { ...contents.schema, tables: chosen(contents.schema.tables, flags) }
    if (flags.json) {
      terminal.print(JSON.stringify({ format, ...schema, unsupported }, null, 2).split('\n'))
    } else {
      printTitle(contents.schema.tables.length)
      terminal.print(schemaReport(schema))
    }
    for (const { name, reason } of unsupported) terminal.warn(`${name}: ${reason}`)
    return
  }

  let all: readonly { readonly name: string }[]
  let tables: readonly TableReport[]
  if (contents.kind === 'packet') {
    tables = chosen((all = reportPacket(contents.packet)), flags)
  } else {
    all = contents.briefcase.tableNames.map((name) => ({ name }))
    const names = chosen(all, flags).map(({ name }) => name)
    const loaded = await terminal.during('Reading', () => tablesOf(contents.briefcase, names))
    tables = loaded.map(reportTable)
  }
  const properties = contents.kind === 'briefcase' ? contents.briefcase.properties : new Map()
  if (flags.json) {
    terminal.print(jsonReport(format, properties, tables, flags.rows ?? Infinity))
  } else {
    printTitle(all.length)
    terminal.print(textReport(properties, tables, flags.rows ?? 20))
  }
}

function chosen<Table extends { readonly name: string }>(
  tables: readonly Table[],
  { table: wanted }: InspectFlags,
): readonly Table[] {
  const names = tables.map(({ name }) => name)
  const missing = wanted?.find((name) => !names.includes(name))
  if (missing === undefined) return tables.filter(({ name }) => wanted?.includes(name) ?? true)
  const message = `The file has no table "${missing}". Its tables are: ${names.join(', ') || 'none'}.`
  throw new ValiseError('unknown-table', message, { table: missing })
}
