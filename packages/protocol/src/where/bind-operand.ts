import { describeValue } from '../errors/describe-value.js'
import { fieldPosition, type Field } from '../schema/field.js'
import type { DataType } from '../values/data-type.js'
import type { Value } from '../values/value.js'
import { constantJson, type ConstantJson } from './constant-json.js'
import { invalidWhere } from './invalid-where.js'
import type { ArithmeticOperator, Operand } from './where.js'

/** What the names in a where-expression refer to. */
export interface WhereScope {
  /** The table's name, for errors. */
  readonly table: string
  readonly fields: readonly Field[]
  readonly parameters?: Readonly<Record<string, Value | Date>>
}

export interface BoundField {
  readonly op: 'field'
  readonly field: Field
  readonly position: number
}

export interface BoundConstant {
  readonly op: 'constant'
  readonly value: ConstantJson
  readonly dataType?: DataType
}

/** An operand with its fields looked up and its parameters filled in. */
export type Bound =
  | BoundField
  | BoundConstant
  | { readonly op: ArithmeticOperator; readonly left: Bound; readonly right: Bound }

export function bindOperand(operand: Operand, scope: WhereScope): Bound {
  if ('value' in operand) return { op: 'constant', ...operand }
  if ('field' in operand) {
    const position = fieldPosition(scope.table, scope.fields, operand.field)
    return { op: 'field', field: scope.fields[position]!, position }
  }
  if ('parameter' in operand) {
    const { parameters = {}, table } = scope
    const value = Object.hasOwn(parameters, operand.parameter)
      ? parameters[operand.parameter]
      : undefined
    // In the form in which it would reach a server, so that it means the same on both sides.
    if (value !== undefined) {
      return { op: 'constant', value: constantJson(value, `Parameter "${operand.parameter}"`) }
    }
    throw invalidWhere(`needs a value for the parameter "${operand.parameter}"`, { table })
  }
  const { op, left, right } = operand
  return { op, left: bindOperand(left, scope), right: bindOperand(right, scope) }
}

/** Names an operand in an error. */
export function describeOperand(operand: Bound): string {
  if (operand.op === 'constant') return describeValue(operand.value)
  if (operand.op !== 'field') return `the result of ${operand.op}`
  const { name, databaseType, dataType } = operand.field
  return `the field "${name}" (${databaseType ?? dataType})`
}
