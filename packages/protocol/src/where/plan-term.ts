import { holdsInstants, type Field } from '../schema/field.js'
import { checkValue } from '../values/check-value.js'
import { invalidValue } from '../values/coerce-value.js'
import { dataTypes } from '../values/data-type.js'
import { withPlaces } from '../values/decimal.js'
import { shortestSingle } from '../values/single-float.js'
import type { Value } from '../values/value.js'
import { decodeValue } from '../values/value-text.js'
import { describeOperand, type Bound, type BoundConstant } from './bind-operand.js'
import { DECIMAL, familyOf, isTyped, TEXT, type Basis } from './comparison-basis.js'
import { invalidWhere, whereTooLarge } from './invalid-where.js'
import type { Term } from './where-plan.js'

const LONGEST_NUMBER = 1000
/** With the limit on operators, this keeps every result within what PostgreSQL computes exactly. */
const LONGEST_IN_ARITHMETIC = 100
const TIME_OF_DAY = /^((?:[01]\d|2[0-3]):[0-5]\d|24:00(?=[:.0]*$))(?::([0-5]\d(?:\.\d{1,6})?))?$/

/** An operand as a term of the given basis. */
export function planTerm(operand: Bound, basis: Basis): Term {
  if (operand.op === 'constant') {
    return { op: 'constant', type: basis.type, value: planConstant(operand, basis) }
  }
  if (operand.op === 'field') {
    if (basis.view !== 'stored' && holdsInstants(operand.field)) {
      const fault = `can only test ${describeOperand(operand)} for NULL: its text depends on a time zone`
      throw invalidWhere(fault)
    }
    return { ...operand, view: basis.view }
  }
  const { op, left, right } = operand
  if (op !== '||') {
    const whole = op === '/' && isWhole(left) && isWhole(right)
    return { op: whole ? 'div' : op, left: planNumber(left, op), right: planNumber(right, op) }
  }
  const [start, end] = [planText(left, op), planText(right, op)]
  if (start.op !== 'constant' || end.op !== 'constant') return { op, left: start, right: end }
  // Joined here, so that a pattern made of constants is checked as one.
  const missing = start.value === null || end.value === null
  return { op: 'constant', type: TEXT, value: missing ? null : `${start.value}${end.value}` }
}

/** An operand of an operator that takes text. */
export function planText(operand: Bound, operator: string, view: 'text' | 'padded' = 'text'): Term {
  if (familyOf(operand) === 'text') return planTerm(operand, { view, type: TEXT })
  throw invalidWhere(`uses ${operator} on ${describeOperand(operand)}, which is not text`)
}

function planNumber(operand: Bound, operator: string): Term {
  if (isTyped(operand) && familyOf(operand) !== 'number') {
    throw invalidWhere(`uses ${operator} on ${describeOperand(operand)}, which is not a number`)
  }
  const term = planTerm(operand, { view: 'decimal', type: DECIMAL })
  if (term.op === 'constant' && String(term.value).length > LONGEST_IN_ARITHMETIC) {
    throw whereTooLarge(`computes with a number of more than ${LONGEST_IN_ARITHMETIC} digits`)
  }
  return term
}

function isWhole(operand: Bound): boolean {
  if (operand.op === 'field') return dataTypes[operand.field.dataType].range !== undefined
  if (operand.op !== 'constant') return isWhole(operand.left) && isWhole(operand.right)
  const statedWhole = !isTyped(operand) || dataTypes[operand.dataType!].range !== undefined
  return statedWhole && /^[+-]?\d+$/.test(String(operand.value))
}

/** A constant as a value of the basis's type. It need not fit any column: `price < 1e9` is fine. */
export function planConstant({ value }: BoundConstant, { view, type }: Basis): Value {
  if (value === null) return null
  if (view === 'rank') {
    return type.enumValues!.indexOf(String(checked({ ...type, dataType: 'WideString' }, value))) + 1
  }
  if (view === 'double') {
    const double = Number(checked({ ...type, dataType: 'Float' }, value))
    // As for a setter, `Math.fround(0.1)` means the `real` 0.1.
    const single = type.dataType === 'SingleFloat' && Math.fround(double) === double
    return single ? shortestSingle(double) : double
  }
  const constant = checked(type, value)
  if (view === 'decimal' && String(constant).length > LONGEST_NUMBER) {
    throw whereTooLarge(`has a number of more than ${LONGEST_NUMBER} digits`)
  }
  return type.databaseType === 'time' ? timeOfDay(type, String(constant)) : constant
}

function checked(type: Field, input: unknown): Value {
  const value = decodeValue(type, input)
  checkValue({ ...type, databaseType: type.databaseType ?? 'text' }, value)
  return value
}

function timeOfDay(type: Field, text: string): string {
  const [, minute, seconds = '00'] = TIME_OF_DAY.exec(text) ?? []
  if (minute === undefined) throw invalidValue(type, text, "a time such as '09:30' or '09:30:15'")
  return `${minute}:${withPlaces(seconds, 0)}`
}
