import type * as ast from 'acorn'
import { compileCall } from './calls.js'
import { store, unary, type Code, type Expression } from './code.js'
import type { Context } from './context.js'
import { branch } from './control-flow.js'
import { compileExpression } from './expressions.js'
import { compileMemberRead } from './members.js'

/**
 * The tests of one `?.` chain, left to right. Each evaluates the part before its `?.` into a
 * temporary, which the rest of the chain reads, and says whether the chain ends there.
 */
export type Guards = Code<boolean>[]

/** `compile` builds the chain as if no test failed; `otherwise` is its value when one does. */
export function compileChain(
  compile: (guards: Guards) => Expression,
  otherwise?: true,
): Expression {
  const guards: Guards = []
  const whole = compile(guards)
  return guards.reduceRight((rest, ends) => branch(ends, { run: () => otherwise }, rest), whole)
}

/** The part before a dot, bracket or call, which belongs to the same chain. */
export function compileLink(
  node: ast.AnyNode,
  optional: boolean,
  context: Context,
  guards?: Guards,
): Expression {
  if (guards === undefined) return compileExpression(node, context)
  const code =
    node.type === 'MemberExpression'
      ? compileMemberRead(node, context, guards)
      : node.type === 'CallExpression'
        ? compileCall(node, context, guards)
        : compileExpression(node, context)
  return optional ? guarded(code, context, guards) : code
}

export function guarded(code: Expression, context: Context, guards: Guards): Expression {
  const slot = context.scope.temporary()
  guards.push(unary(store(slot, code), (run) => (frame) => run(frame) == null))
  return { run: (frame) => frame.slots[slot] }
}
