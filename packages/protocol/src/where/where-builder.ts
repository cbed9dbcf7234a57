import { describeValue } from '../errors/describe-value.js'
import { ValiseError } from '../errors/valise-error.js'
import type { DataType } from '../values/data-type.js'
import type { AnyRow, Input, Value } from '../values/value.js'
import { constantJson } from './constant-json.js'
import { invalidWhere } from './invalid-where.js'
import type { ArithmeticOperator, Operand, Where } from './where.js'

type Constant = NonNullable<Value> | Date
type Term<Row, T> = NonNullable<T> | Operand<Row>

/** An operator and what it takes, for a subject whose values are `T`. */
type Test<Row, T> =
  | [operator: '=' | '<>' | '!=' | '<' | '<=' | '>' | '>=', value: Term<Row, T>]
  | [operator: 'in' | 'not in', values: readonly Term<Row, T>[]]
  | [operator: 'between' | 'not between', bounds: readonly [Term<Row, T>, Term<Row, T>]]
  | [operator: 'is' | 'is not', value: null]

type Match<Row> = [operator: `${'' | 'not '}${'like' | 'ilike'}`, pattern: Term<Row, string>]

/** Leaves out numbers, and the strings whose setters take more than strings: decimals and dates. */
type MatchIfText<Row, T> = Value extends T
  ? Match<Row>
  : [Input<T>] extends [string | null | undefined]
    ? Match<Row>
    : never

/** The arguments of `where`: a field's name or an operand, an operator, and what that takes. */
type Clause<Row> =
  | {
      [Name in keyof Row & string]: [
        field: Name,
        ...(Test<Row, Input<Row[Name]>> | MatchIfText<Row, Row[Name]>),
      ]
    }[keyof Row & string]
  | [operand: Operand<Row>, ...(Test<Row, Constant> | Match<Row>)]

/** `Row` comes from where the result is used, or can be given: `where<Invoice>(…)`. */
export interface WhereBuilder {
  /** One test, such as `where('total', '>', 10)` or `where('note', 'is', null)`. */
  <Row = Unchecked>(...clause: Clause<Given<Row>>): Where<Row>
  /** One test from a user's picks, as in a filter editor. It is checked when used, not compiled. */
  dynamic<Row = Unchecked>(field: string, operator: string, value: unknown): Where<Row>
  /** True when all are, so also when there are none. */
  and<Row = Unchecked>(...conditions: readonly Where<Row>[]): Where<Row>
  /** True when any is, so never when there are none. */
  or<Row = Unchecked>(...conditions: readonly Where<Row>[]): Where<Row>
  not<Row = Unchecked>(condition: Where<Row>): Where<Row>
  /** Another field of the same row, in place of a value. */
  field<Row = Unchecked>(name: keyof Given<Row> & string): Operand<Row>
  /** A value that is given later, among a request's or a filter's `parameters`. */
  parameter(name: string): { readonly parameter: string }
  /** A constant as an operand, for the left of a test or to state its type. */
  value(value: Constant | null, dataType?: DataType): Extract<Operand, { value: unknown }>
  /** Exact arithmetic, or `||` to join text. A plain string here is a constant, not a field. */
  compute<Row = Unchecked>(
    left: Term<Given<Row>, number | bigint | string>,
    operator: ArithmeticOperator,
    right: Term<Given<Row>, number | bigint | string>,
  ): Operand<Row>
  /** The LIKE pattern that matches just this text, to put a user's words inside a longer one. */
  escapeLike(text: string): string
}

/** With no row type in sight, an expression fits any table, and is checked when it is used. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no other type fits every row type
type Unchecked = any

/** Keeps the compiler from inferring `Row` from an argument, which would make any name right. */
type Given<Row> = 0 extends 1 & Row ? AnyRow : [Row][Row extends unknown ? 0 : never]

/** Builds where-expressions. What it returns is plain data. */
export const where: WhereBuilder = /* @__PURE__ */ Object.assign(test as WhereCall, {
  dynamic: ((...clause: Parameters<typeof test>) => test(...clause)) as WhereCall,
  and: <Row>(...conditions: readonly Where<Row>[]): Where<Row> => ({ op: 'and', conditions }),
  or: <Row>(...conditions: readonly Where<Row>[]): Where<Row> => ({ op: 'or', conditions }),
  not: <Row>(condition: Where<Row>): Where<Row> => ({ op: 'not', condition }),
  field: <Row>(field: string) => ({ field }) as Operand<Row>,
  parameter: (parameter: string) => ({ parameter }),
  value: (value: Constant | null, dataType?: DataType) => ({
    value: constantJson(value),
    ...(dataType && { dataType }),
  }),
  compute: <Row>(left: unknown, op: ArithmeticOperator, right: unknown) =>
    ({ op, left: operand(left), right: operand(right) }) as Operand<Row>,
  escapeLike: (text: string) => text.replace(/[\\%_]/g, '\\$&'),
})

// `Row` exists for the compiler alone, so the code below works on any row and the builder casts.
type WhereCall = <Row>(...clause: unknown[]) => Where<Row>

function test(subject: unknown, operator: unknown, value: unknown): Where {
  const left = typeof subject === 'string' ? { field: subject } : operand(subject)
  switch (operator) {
    case '=':
    case '<>':
    case '<':
    case '<=':
    case '>':
    case '>=':
    case 'like':
    case 'ilike':
      return { op: operator, left, right: operand(value) }
    case '!=':
      return test(left, '<>', value)
    case 'in':
      if (!Array.isArray(value)) throw wrongValue(operator, value, 'an array')
      return { op: 'in', left, right: Array.from(value, operand) }
    case 'between':
      if (!Array.isArray(value) || value.length !== 2) {
        throw wrongValue(operator, value, 'an array of two bounds')
      }
      return { op: 'and', conditions: [test(left, '>=', value[0]), test(left, '<=', value[1])] }
    case 'is':
      if (value !== null) throw wrongValue(operator, value, 'null')
      return { op: 'isNull', operand: left }
    case 'is not':
    case 'not in':
    case 'not like':
    case 'not ilike':
    case 'not between':
      return { op: 'not', condition: test(left, operator.replace(/not | not/, ''), value) }
    default:
      throw invalidWhere(`has the unknown operator ${describeValue(operator)}`)
  }
}

function operand(input: unknown): Operand {
  const isOperand =
    typeof input === 'object' &&
    input !== null &&
    ['field', 'parameter', 'value', 'op'].some((key) => key in input)
  // `parseWhere` checks the rest of an operand when the expression is used.
  return isOperand ? (input as Operand) : { value: constantJson(input) }
}

function wrongValue(operator: string, value: unknown, wanted: string): ValiseError {
  return new ValiseError(
    'invalid-value',
    `"${operator}" takes ${wanted}, not ${describeValue(value)}.`,
  )
}
