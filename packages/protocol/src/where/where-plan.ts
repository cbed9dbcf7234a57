import type { Field } from '../schema/field.js'
import type { Value } from '../values/value.js'
import type { ArithmeticOperator } from './where.js'

export type OrderOperator = '=' | '<>' | '<' | '<=' | '>' | '>='

/**
 * A where-expression with every name, type and conversion settled. Rows in memory and rows in
 * PostgreSQL are both tested from it, so each refusal is made once, and no row can raise an error.
 * `type` says how the terms' values compare.
 */
export type Plan =
  | { readonly op: 'and' | 'or'; readonly plans: readonly Plan[] }
  | { readonly op: 'not'; readonly plan: Plan }
  | { readonly op: 'isNull'; readonly term: Term }
  | { readonly op: OrderOperator; readonly type: Field; readonly left: Term; readonly right: Term }
  | {
      readonly op: 'in'
      readonly type: Field
      readonly left: Term
      readonly values: readonly Value[]
    }
  | { readonly op: 'like' | 'ilike'; readonly subject: Term; readonly pattern: Term }

export type Term =
  | { readonly op: 'field'; readonly field: Field; readonly position: number; readonly view: View }
  | { readonly op: 'constant'; readonly type: Field; readonly value: Value }
  /** `div` divides whole numbers, dropping the remainder. */
  | { readonly op: ArithmeticOperator | 'div'; readonly left: Term; readonly right: Term }

/**
 * What a field's value is turned into before it is used.
 * - `stored`: nothing.
 * - `decimal`: an exact decimal. For a float, the one that it prints as.
 * - `double`: the double that a float prints as.
 * - `text`: its text form, with no padding.
 * - `padded`: its text form, with the padding of `char(n)`.
 * - `rank`: the place of an enum's label, from 1.
 */
export type View = 'stored' | 'decimal' | 'double' | 'text' | 'padded' | 'rank'

/** The places that a quotient keeps. PostgreSQL's own choice depends on how a number is stored. */
export const QUOTIENT_PLACES = 20
