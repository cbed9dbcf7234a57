import type * as ast from 'acorn'
import { toNumber } from '../runtime/conversions.js'
import { builderOf } from './binary-operators.js'
import { binary, type Expression } from './code.js'
import type { Context } from './context.js'
import { after } from './control-flow.js'
import { compileExpression } from './expressions.js'
import { compileMemberWrite, memberReference } from './members.js'
import { assign, variableReference, type Reference } from './variables.js'

export function compileReference(node: ast.AnyNode, context: Context): Reference {
  if (node.type === 'Identifier') return variableReference(node, context)
  if (node.type === 'MemberExpression') return memberReference(node, context)
  throw context.unit.refusal(node, 'Assignment to this expression')
}

export function compileAssignment(node: ast.AssignmentExpression, context: Context): Expression {
  const { left, operator } = node
  const name = operator === '=' && left.type === 'Identifier' ? left.name : undefined
  const value = compileExpression(node.right, context, name)
  if (operator === '=' && left.type === 'MemberExpression')
    return compileMemberWrite(left, value, context)
  const target = compileReference(left, context)
  if (operator === '=') return assign(target, value)
  context.unit.cost += 2
  return assign(target, binary({ run: target.read }, value, builderOf(operator.slice(0, -1))))
}

export function compileUpdate(node: ast.UpdateExpression, context: Context): Expression {
  const { prepare, read, write } = compileReference(node.argument, context)
  const { prefix } = node
  const change = node.operator === '++' ? 1 : -1
  context.unit.cost += 1
  return after(prepare, {
    run(frame) {
      const old = toNumber(frame.root, read(frame))
      write(frame, old + change)
      return prefix ? old + change : old
    },
  })
}
