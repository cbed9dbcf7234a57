import { bindOperand, type Bound, type WhereScope } from './bind-operand.js'
import { comparisonBasis } from './comparison-basis.js'
import { invalidWhere, whereTooLarge } from './invalid-where.js'
import { parseWhere } from './parse-where.js'
import { planConstant, planTerm, planText } from './plan-term.js'
import type { Operand, Where } from './where.js'
import type { OrderOperator, Plan } from './where-plan.js'

const MOST_OPERATORS = 100
const LONGEST_PATTERN = 1000

/**
 * Checks an expression against a table and settles what it means. Throws what `parseWhere` does,
 * `unknown-field`, `invalid-value` for a constant of the wrong type, and `invalid-request` for a
 * missing parameter or a test whose result would depend on where it runs.
 */
export function planWhere<Row>(where: Where<Row>, scope: WhereScope): Plan {
  let operators = 0
  const bind = (operand: Operand): Bound => {
    operators += countOperators(operand)
    if (operators <= MOST_OPERATORS) return bindOperand(operand, scope)
    throw whereTooLarge(`has more than ${MOST_OPERATORS} arithmetic operators`)
  }
  const plan = (node: Where): Plan => {
    switch (node.op) {
      case 'and':
      case 'or':
        return { op: node.op, plans: node.conditions.map(plan) }
      case 'not':
        return { op: 'not', plan: plan(node.condition) }
      case 'isNull':
        return planIsNull(bind(node.operand))
      case 'like':
      case 'ilike':
        return planLike(node.op, bind(node.left), bind(node.right))
      case 'in': {
        const items = node.right.map(bind)
        const varying = items.filter(({ op }) => op !== 'constant')
        const tests = varying.map((item) => planComparison('=', bind(node.left), item))
        const list = planList(bind(node.left), items)
        return tests.length === 0 ? list : { op: 'or', plans: [list, ...tests] }
      }
      default:
        return planComparison(node.op, bind(node.left), bind(node.right))
    }
  }
  return plan(parseWhere(where))
}

function countOperators(operand: Operand): number {
  return 'op' in operand ? 1 + countOperators(operand.left) + countOperators(operand.right) : 0
}

function planComparison(op: OrderOperator, left: Bound, right: Bound): Plan {
  const basis = comparisonBasis([left, right], op !== '=' && op !== '<>')
  return { op, type: basis.type, left: planTerm(left, basis), right: planTerm(right, basis) }
}

/** The test against a list's constants. */
function planList(left: Bound, items: readonly Bound[]): Plan {
  const constants = items.filter((item) => item.op === 'constant')
  const basis = comparisonBasis([left, ...constants], false)
  const values = constants.map((constant) => planConstant(constant, basis))
  return { op: 'in', type: basis.type, left: planTerm(left, basis), values }
}

function planIsNull(operand: Bound): Plan {
  const term =
    operand.op === 'field'
      ? { ...operand, view: 'stored' as const }
      : planTerm(operand, comparisonBasis([operand], false))
  return { op: 'isNull', term }
}

function planLike(op: 'like' | 'ilike', left: Bound, right: Bound): Plan {
  const subject = planText(left, op, 'padded')
  const pattern = planText(right, op)
  if (pattern.op === 'constant' && typeof pattern.value === 'string') {
    if (pattern.value.length > LONGEST_PATTERN) {
      throw whereTooLarge(`has a pattern of more than ${LONGEST_PATTERN} characters`)
    }
    if (pattern.value.replaceAll('\\\\', '').endsWith('\\')) {
      throw invalidWhere('has a pattern that ends in a backslash. Double it to match one')
    }
  }
  return { op, subject, pattern }
}
