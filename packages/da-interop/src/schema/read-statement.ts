import type { TableSchema } from '@valise/protocol'
import { expandMacros } from './expand-macros.js'
import { unsupported, type Findings } from './findings.js'
import type { SchemaNode } from './schema-node.js'

export interface ReadContext {
  readonly findings: Findings
  readonly connection?: string
  /** For a client, to which statements and whatever else the server does are no concern. */
  readonly asClient?: boolean
}

export interface Statement extends Pick<TableSchema, 'sql' | 'source'> {
  /** Each mapped field's column, by the field's name in lower case. */
  readonly columns?: ReadonlyMap<string, string>
}

const PART = String.raw`"(?:[^"]|"")+"|\[[^\]]+\]|[^."[\]]+`
const TARGET = new RegExp(String.raw`^(?:(${PART})\.)?(${PART})$`)

/** Of a table's or command's statements, the one for PostgreSQL. Throws `unsupported`. */
export function readStatement(owner: SchemaNode, name: string, context: ReadContext): Statement {
  const { connection, findings, asClient } = context
  const statements = asClient ? [] : owner.items('Statements')
  const merit = (node: SchemaNode): number =>
    4 * Number(node.text('Connection') === connection) +
    2 * Number(isForPostgres(node)) +
    Number(node.flag('Default'))
  const [chosen, ...others] = statements.sort((a, b) => merit(b) - merit(a))
  if (!chosen) return {}
  if (others.length > 0) {
    const unused = others.map(labelOf).join(', ')
    findings.report(name, `Its statement for ${labelOf(chosen)} is used, not those for ${unused}.`)
  }

  const kind = chosen.text('StatementType') || 'stSQL'
  if (kind !== 'stAutoSQL' && kind !== 'stSQL') {
    throw unsupported(`Its statement is of type ${kind}. Write it as SQL.`)
  }
  const sql = kind === 'stSQL' ? expandMacros(chosen.text('SQL')) : undefined
  if (sql?.trim() === '') throw unsupported('Its statement has no SQL.')
  if (sql && chosen.text('ConnectionType') !== '' && !isForPostgres(chosen)) {
    findings.report(name, `Its SQL is for ${labelOf(chosen)}, and goes to PostgreSQL as it is.`)
  }
  const mappings = chosen
    .items('ColumnMappings')
    .map(
      (node) =>
        [node.text('DatasetField').toLowerCase(), unquoted(node.text('TableField'))] as const,
    )
  return { sql, source: sourceOf(chosen.text('TargetTable').trim()), columns: new Map(mappings) }
}

function isForPostgres(statement: SchemaNode): boolean {
  return /postgres/i.test(statement.text('ConnectionType'))
}

function labelOf(statement: SchemaNode): string {
  return `"${statement.text('Connection') || statement.text('ConnectionType') || statement.name}"`
}

function sourceOf(target: string): TableSchema['source'] {
  if (target === '') return undefined
  const [, schema, table] = TARGET.exec(target) ?? []
  if (!table) throw unsupported(`Its TargetTable, ${target}, is neither table nor schema.table.`)
  return { schema: schema && unquoted(schema), table: unquoted(table) }
}

/** A name keeps its case, quoted or not, since a schema is made from the catalog's own spelling. */
function unquoted(name: string): string {
  if (/^".+"$/s.test(name)) return name.slice(1, -1).replaceAll('""', '"')
  return /^\[.+\]$/s.test(name) ? name.slice(1, -1) : name
}
