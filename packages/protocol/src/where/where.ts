import type { DataType } from '../values/data-type.js'
import type { AnyRow } from '../values/value.js'

/**
 * A condition on a row, as plain data that survives `JSON.stringify`. It follows SQL's logic of
 * three values: a comparison with NULL is unknown, and only rows for which it is true are selected.
 */
export type Where<Row = AnyRow> =
  | { readonly op: 'and' | 'or'; readonly conditions: readonly Where<Row>[] }
  | { readonly op: 'not'; readonly condition: Where<Row> }
  | { readonly op: ComparisonOperator; readonly left: Operand<Row>; readonly right: Operand<Row> }
  | { readonly op: 'in'; readonly left: Operand<Row>; readonly right: readonly Operand<Row>[] }
  | { readonly op: 'isNull'; readonly operand: Operand<Row> }

/** A test of two operands. `ilike` is `like` without regard to case. */
export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'like' | 'ilike'

/** Exact arithmetic, and `||` to join text. */
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '||'

/**
 * A constant is in JSON form (bigints as text, bytes as Base64) and takes the type of what it is
 * compared with, unless it states one.
 */
export type Operand<Row = AnyRow> =
  | { readonly field: FieldOf<Row> }
  | { readonly value: null | boolean | number | string; readonly dataType?: DataType }
  | { readonly parameter: string }
  | { readonly op: ArithmeticOperator; readonly left: Operand<Row>; readonly right: Operand<Row> }

/** For a row type of `any`, a name that fits every other row type too. */
type FieldOf<Row> = 0 extends 1 & Row ? Row & string : keyof Row & string
