import { parseSchema, type Rules, type Schema } from '@valise/protocol'
import { tableNamed } from '@valise/protocol/internal'

/**
 * A copy of a schema in which the named tables have these business-rule scripts. A `shared` or
 * `server` script replaces the one of its kind. Throws `unknown-table` or `invalid-schema`, so that
 * no rule is left out by a slip.
 */
export function withRules(schema: Schema, rules: Readonly<Record<string, Rules>>): Schema {
  const given = new Map(
    Object.entries(rules).map(([name, scripts]) => [tableNamed(schema, name), scripts]),
  )
  const tables = schema.tables.map((table) =>
    given.has(table) ? { ...table, rules: { ...table.rules, ...given.get(table) } } : table,
  )
  return parseSchema({ ...schema, tables })
}
