export type { ArithmeticOperator, ComparisonOperator, Operand, Where } from './where.js'
export { parseWhere } from './parse-where.js'
export { where, type WhereBuilder } from './where-builder.js'
