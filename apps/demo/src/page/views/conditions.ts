import { where, type Where } from '@valise/client'
import type { PredicateTemplate } from '@valise/datatable'
import { parseInput } from '../sheets/parse-input.js'
import type { Sheet } from '../sheets/sheet.js'
import { messageOf } from '../ui/message-of.js'

export type Operator = PredicateTemplate['operators'][number]

/** One line of the filter editor. */
export interface Condition {
  readonly template: PredicateTemplate
  readonly operator: Operator
  readonly text: string
}

/** What the table says can be asked of each of the sheet's columns. */
export function templatesOf({ table, columns }: Sheet): PredicateTemplate[] {
  return columns.map(({ field, label }) => ({
    ...table.predicateEditorRowTemplates(field)[0]!,
    label,
  }))
}

export function blankCondition(template: PredicateTemplate): Condition {
  return { template, operator: template.operators[0]!, text: '' }
}

export function takesValue(operator: Operator): boolean {
  return operator !== 'is' && operator !== 'is not'
}

/** A condition as a where-expression, or why it is not one. A blank one is neither. */
export function readCondition(
  { table }: Sheet,
  { template, operator, text }: Condition,
): { test?: Where; error?: string } {
  const { field } = template
  if (!takesValue(operator)) return { test: where.dynamic(field, operator, null) }
  if (text.trim() === '') return {}
  try {
    const value = operator.endsWith('like')
      ? `%${where.escapeLike(text)}%`
      : parseInput(template, text)
    const test = where.dynamic(field, operator, value)
    // The table checks the whole expression before it reads a row, and `or()` then selects none.
    table.rowsFilteredUsingPredicate(where.and(where.or(), test))
    return { test }
  } catch (error) {
    return { error: messageOf(error) }
  }
}
