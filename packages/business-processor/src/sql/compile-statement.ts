import { sql, type Expression, type RawBuilder } from 'kysely'
import { scanStatement } from './scan-statement.js'

export interface StatementOptions {
  /** The expression for each `:name`, usually from `bindValue`. It throws for a name it lacks. */
  readonly parameter: (name: string) => Expression<unknown>
  /** What `{WHERE}` stands for; `true` if left out. */
  readonly where?: Expression<unknown>
}

/** Hand-written SQL with its `:name` parameters and `{WHERE}` filled in. */
export function compileStatement<Row = Record<string, unknown>>(
  text: string,
  { parameter, where = sql`true` }: StatementOptions,
): RawBuilder<Row> {
  const parts = scanStatement(text).map((part) => {
    if (part.kind === 'text') return sql.raw(part.text)
    return sql`(${part.kind === 'where' ? where : parameter(part.name)})`
  })
  return sql<Row>`${sql.join(parts, sql.raw(''))}`
}

/** What hand-written SQL asks for: its parameters' names, each once, and whether it has `{WHERE}`. */
export function describeStatement(text: string): { parameters: string[]; hasWhere: boolean } {
  const parts = scanStatement(text)
  const names = parts.flatMap((part) => (part.kind === 'parameter' ? [part.name] : []))
  return { parameters: [...new Set(names)], hasWhere: parts.some(({ kind }) => kind === 'where') }
}
