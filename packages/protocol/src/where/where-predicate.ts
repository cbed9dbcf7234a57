import { isBlankPadded, type Field } from '../schema/field.js'
import { comparatorFor, withoutPadding } from '../values/compare-values.js'
import { dataTypes } from '../values/data-type.js'
import type { AnyRow, Value } from '../values/value.js'
import { valueKey } from '../values/value-key.js'
import type { WhereScope } from './bind-operand.js'
import { computeDecimal, decimalOfDouble } from './decimal-arithmetic.js'
import { likeMatcher } from './like-matcher.js'
import { planWhere } from './plan-where.js'
import type { Where } from './where.js'
import type { OrderOperator, Plan, Term, View } from './where-plan.js'

/** Gives a row's canonical value at a position of the scope's fields. */
type Get = (position: number) => Value
/** `null` is SQL's unknown. */
type Test = (get: Get) => boolean | null

/**
 * The test for whether a row is one that PostgreSQL would select. It throws what `planWhere` does,
 * here and now; the test itself never throws.
 */
export function wherePredicate<Row = AnyRow>(
  where: Where<Row>,
  scope: WhereScope,
): (get: (position: number) => Value) => boolean {
  const test = testFor(planWhere(where, scope))
  return (get) => test(get) === true
}

const HOLDS: Record<OrderOperator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
}

function testFor(plan: Plan): Test {
  switch (plan.op) {
    case 'and':
    case 'or':
      return junction(plan.plans.map(testFor), plan.op === 'or')
    case 'not': {
      const test = testFor(plan.plan)
      return (get) => {
        const result = test(get)
        return result === null ? null : !result
      }
    }
    case 'isNull': {
      const read = readerFor(plan.term)
      return (get) => read(get) === null
    }
    case 'in': {
      if (plan.values.length === 0) return () => false
      const keys = new Set(plan.values.map((value) => valueKey(plan.type, value)))
      const otherwise = keys.has(null) ? null : false
      const read = readerFor(plan.left)
      return (get) => {
        const value = read(get)
        return value === null ? null : keys.has(valueKey(plan.type, value)) || otherwise
      }
    }
    case 'like':
    case 'ilike': {
      let latest: { pattern: Value; matches: (text: string) => boolean } | undefined
      return unlessNull(plan.subject, plan.pattern, (text, pattern) => {
        if (latest?.pattern !== pattern) {
          latest = { pattern, matches: likeMatcher(String(pattern), plan.op === 'ilike') }
        }
        return latest.matches(String(text))
      })
    }
    default: {
      // Ranks are compared as numbers, and labels for equality as text.
      const compare = comparatorFor({ ...plan.type, enumValues: undefined })
      const holds = HOLDS[plan.op]
      return unlessNull(plan.left, plan.right, (a, b) => holds(compare(a, b)))
    }
  }
}

/** `decisive` is the result that settles it: true for OR, false for AND. */
function junction(tests: readonly Test[], decisive: boolean): Test {
  return (get) => {
    let result: boolean | null = !decisive
    for (const test of tests) {
      const part = test(get)
      if (part === decisive) return decisive
      if (part === null) result = null
    }
    return result
  }
}

function unlessNull<T>(
  left: Term,
  right: Term,
  combine: (a: NonNullable<Value>, b: NonNullable<Value>) => T,
): (get: Get) => T | null {
  const [readLeft, readRight] = [readerFor(left), readerFor(right)]
  return (get) => {
    const a = readLeft(get)
    const b = a === null ? null : readRight(get)
    return a === null || b === null ? null : combine(a, b)
  }
}

function readerFor(term: Term): (get: Get) => Value {
  if (term.op === 'constant') return () => term.value
  if (term.op === 'field') {
    const { position } = term
    const convert = conversion(term.field, term.view)
    if (!convert) return (get) => get(position)
    return (get) => {
      const value = get(position)
      return value === null ? null : convert(value)
    }
  }
  const { op, left, right } = term
  return op === '||'
    ? unlessNull(left, right, (a, b) => `${a}${b}`)
    : unlessNull(left, right, (a, b) => computeDecimal(op, String(a), String(b)))
}

function conversion(field: Field, view: View): ((value: Value) => Value) | undefined {
  if (view === 'rank') return (label) => field.enumValues!.indexOf(String(label)) + 1 || null
  if (view === 'decimal') {
    return dataTypes[field.dataType].kind === 'float' ? (n) => decimalOfDouble(Number(n)) : String
  }
  if (!isBlankPadded(field) || view === 'stored') return undefined
  if (view === 'text') return (text) => withoutPadding(String(text))
  // A value that was set here has not been padded yet.
  return (text) => text + ' '.repeat(Math.max((field.size ?? 0) - [...String(text)].length, 0))
}
