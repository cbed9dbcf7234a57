export type { ArithmeticOperator, ComparisonOperator, Operand, Where } from './where.js'
