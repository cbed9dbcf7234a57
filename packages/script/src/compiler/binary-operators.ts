import type * as ast from 'acorn'
import { toNumber } from '../runtime/conversions.js'
import { add, compare, isIn, isInstance, looseEquals, strictEquals } from '../runtime/operators.js'
import type { Run } from './code.js'

type Builder = (left: Run, right: Run) => Run

function arithmetic(apply: (a: number, b: number) => number): Builder {
  return (left, right) => (frame) => {
    const a = left(frame)
    const b = right(frame)
    if (typeof a === 'number' && typeof b === 'number') return apply(a, b)
    return apply(toNumber(frame.root, a), toNumber(frame.root, b))
  }
}

function relation(holds: (a: number, b: number) => boolean): Builder {
  return (left, right) => (frame) => {
    const a = left(frame)
    const b = right(frame)
    if (typeof a === 'number' && typeof b === 'number') return holds(a, b)
    return holds(compare(frame.root, a, b), 0)
  }
}

/** Makes the closure of each binary operator from the closures of its operands. */
const binaryOperators: Record<Exclude<ast.BinaryOperator, '**'>, Builder> = {
  '+': (left, right) => (frame) => {
    const a = left(frame)
    const b = right(frame)
    return typeof a === 'number' && typeof b === 'number' ? a + b : add(frame.root, a, b)
  },
  '-': arithmetic((a, b) => a - b),
  '*': arithmetic((a, b) => a * b),
  '/': arithmetic((a, b) => a / b),
  '%': arithmetic((a, b) => a % b),
  '&': arithmetic((a, b) => a & b),
  '|': arithmetic((a, b) => a | b),
  '^': arithmetic((a, b) => a ^ b),
  '<<': arithmetic((a, b) => a << b),
  '>>': arithmetic((a, b) => a >> b),
  '>>>': arithmetic((a, b) => a >>> b),
  '<': relation((a, b) => a < b),
  '<=': relation((a, b) => a <= b),
  '>': relation((a, b) => a > b),
  '>=': relation((a, b) => a >= b),
  '==': (left, right) => (frame) => looseEquals(frame.root, left(frame), right(frame)),
  '!=': (left, right) => (frame) => !looseEquals(frame.root, left(frame), right(frame)),
  '===': (left, right) => (frame) => strictEquals(frame.root, left(frame), right(frame)),
  '!==': (left, right) => (frame) => !strictEquals(frame.root, left(frame), right(frame)),
  in: (left, right) => (frame) => isIn(frame.root, left(frame), right(frame)),
  instanceof: (left, right) => (frame) => isInstance(frame.root, left(frame), right(frame)),
}

/** The builder for an operator. The survey has refused those that have none. */
export function builderOf(operator: string): Builder {
  return binaryOperators[operator as keyof typeof binaryOperators]
}
