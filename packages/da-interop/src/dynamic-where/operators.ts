import type { ArithmeticOperator, ComparisonOperator } from '@valise/protocol'

export const COMPARISONS: ReadonlyMap<string, ComparisonOperator> = new Map([
  ['Equal', '='],
  ['NotEqual', '<>'],
  ['Less', '<'],
  ['LessOrEqual', '<='],
  ['Greater', '>'],
  ['GreaterOrEqual', '>='],
  ['Like', 'like'],
])

export const ARITHMETIC: ReadonlyMap<string, ArithmeticOperator> = new Map([
  ['Addition', '+'],
  ['Subtraction', '-'],
  ['Multiply', '*'],
  ['Divide', '/'],
  ['Modulo', '%'],
  ['Concat', '||'],
])
