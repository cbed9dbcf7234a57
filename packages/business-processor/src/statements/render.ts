import { createQueryId, PostgresQueryCompiler, sql, type RawBuilder } from 'kysely'

/** SQL with `$1` and so on, and their values. */
export interface Statement {
  readonly sql: string
  readonly parameters: readonly unknown[]
}

/** Fills the one gap in a piece of SQL. */
export type Template = (expression: string) => string

// No name or type in PostgreSQL can hold a NUL.
const GAP = '\0'

export function render(builder: RawBuilder<unknown>): Statement {
  return new PostgresQueryCompiler().compileQuery(builder.toOperationNode(), createQueryId())
}

/** Renders once what would otherwise be built and compiled again for each statement. */
export function template(build: (gap: RawBuilder<unknown>) => RawBuilder<unknown>): Template {
  const parts = render(build(sql.raw(GAP))).sql.split(GAP)
  return (expression) => parts.join(expression)
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}
