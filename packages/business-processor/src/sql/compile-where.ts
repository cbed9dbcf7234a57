import type { AnyRow, Field, Where } from '@valise/protocol'
import {
  dataTypes,
  isBlankPadded,
  isPlainText,
  planWhere,
  QUOTIENT_PLACES,
  type Plan,
  type Term,
  type View,
  type WhereScope,
} from '@valise/protocol/internal'
import { sql, type Expression, type RawBuilder, type SqlBool } from 'kysely'
import { typeReference } from './database-type.js'
import { selectValue } from './select-value.js'
import { bindValue, castValue, writeValue } from './write-value.js'

export interface CompileWhereOptions extends WhereScope {
  /** The expression that holds a field's value. */
  readonly column: (field: Field) => Expression<unknown>
}

type Column = CompileWhereOptions['column']

/**
 * The SQL condition that selects the rows which `wherePredicate` does, with every constant bound.
 * It throws the same errors, too. The transaction must have run `pinSettings`.
 */
export function compileWhere<Row = AnyRow>(
  where: Where<Row>,
  options: CompileWhereOptions,
): RawBuilder<SqlBool> {
  return condition(planWhere(where, options), options.column)
}

function condition(plan: Plan, column: Column): RawBuilder<SqlBool> {
  switch (plan.op) {
    case 'and':
    case 'or': {
      if (plan.plans.length === 0) return sql.lit(plan.op === 'and')
      const parts = plan.plans.map((part) => condition(part, column))
      return sql`(${sql.join(parts, sql.raw(` ${plan.op} `))})`
    }
    case 'not':
      return sql`(not ${condition(plan.plan, column)})`
    case 'isNull':
      // For a composite value, IS NULL would ask about its members instead.
      return sql`(${term(plan.term, column)} is not distinct from null)`
    case 'in': {
      const texts = plan.values.map(writeValue)
      return sql`(${term(plan.left, column)} = any (${array(plan.type, texts)}))`
    }
    case 'like':
    case 'ilike': {
      // A row's own pattern might end in a backslash, which is an error unless something follows.
      const end = sql.raw(plan.pattern.op === 'constant' ? '' : ` || '.'`)
      const [subject, pattern] = [term(plan.subject, column), term(plan.pattern, column)]
      return sql`(${subject}${end} ${sql.raw(plan.op)} ${pattern}${end})`
    }
    default:
      return sql`(${term(plan.left, column)} ${sql.raw(plan.op)} ${term(plan.right, column)})`
  }
}

function array(type: Field, texts: readonly (string | null)[]): RawBuilder<unknown> {
  return dataTypes[type.dataType].kind === 'bytes'
    ? sql`array(select ${castValue(type, sql.id('text'))} from unnest(${texts}::text[]) as "text")`
    : sql`${texts}::text[]::${typeReference(type)}[]`
}

function term(node: Term, column: Column): RawBuilder<unknown> {
  if (node.op === 'constant') return bindValue(node.type, node.value)
  if (node.op === 'field') return viewed(node.field, node.view, sql`(${column(node.field)})`)
  const [left, right] = [term(node.left, column), term(node.right, column)]
  const shift = sql.raw(String(QUOTIENT_PLACES))
  switch (node.op) {
    case '/':
      return sql`(div(${left} * 1e${shift}, nullif(${right}, 0)) * 1e-${shift})`
    case 'div':
      return sql`div(${left}, nullif(${right}, 0))`
    case '%':
      return sql`mod(${left}, nullif(${right}, 0))`
    default:
      return sql`(${left} ${sql.raw(node.op)} ${right})`
  }
}

function viewed(field: Field, view: View, column: RawBuilder<unknown>): RawBuilder<unknown> {
  switch (view) {
    case 'stored':
      // A domain over an enum has no operators until it is cast to the enum.
      return field.enumValues && !isPlainText(field)
        ? sql`${column}::${typeReference(field)}`
        : column
    case 'decimal':
      // A direct cast would round a float to 6 or 15 digits.
      return dataTypes[field.dataType].kind === 'float'
        ? sql`${column}::text::numeric`
        : sql`${column}::numeric`
    case 'double':
      return field.databaseType === 'float8' ? column : sql`${column}::text::float8`
    case 'text':
      return isBlankPadded(field) ? sql`${column}::text` : selectValue(field, column)
    case 'padded':
      return selectValue(field, column)
    case 'rank':
      return sql`array_position(${field.enumValues}::text[], ${column}::text)`
  }
}
