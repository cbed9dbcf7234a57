import type * as ast from 'acorn'
import { toNumber } from '../runtime/conversions.js'
import { typeOf } from '../runtime/operators.js'
import { compileAssignment, compileUpdate } from './assignments.js'
import { builderOf } from './binary-operators.js'
import { compileCall, compileNew } from './calls.js'
import { binary, evaluateAll, operation, unary, type Expression, type Run } from './code.js'
import type { Context } from './context.js'
import { after, branch, logical } from './control-flow.js'
import { compileFunction } from './functions.js'
import { compileArray, compileLiteral, compileObject, compileTemplate } from './literals.js'
import { compileMemberDelete, compileMemberRead } from './members.js'
import { compileChain, compileLink } from './optional-chain.js'
import { variableReference } from './variables.js'

const unaryOperators: Record<ast.UnaryOperator, (operand: Run) => Run> = {
  '!': (operand) => (frame) => !operand(frame),
  '-': (operand) => (frame) => -toNumber(frame.root, operand(frame)),
  '+': (operand) => (frame) => toNumber(frame.root, operand(frame)),
  '~': (operand) => (frame) => ~toNumber(frame.root, operand(frame)),
  typeof: (operand) => (frame) => typeOf(operand(frame)),
  void: (operand) => (frame) => void operand(frame),
  delete: (operand) => (frame) => (operand(frame), true),
}

/** `name` is what an anonymous function here would be called. */
export function compileExpression(node: ast.AnyNode, context: Context, name?: string): Expression {
  const compile = (child: ast.AnyNode): Expression => compileExpression(child, context)
  context.unit.cost++
  switch (node.type) {
    case 'Literal':
      return compileLiteral(node, context)
    case 'TemplateLiteral':
      return compileTemplate(node, context)
    case 'ArrayExpression':
      return compileArray(node, context)
    case 'ObjectExpression':
      return compileObject(node, context)
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return compileFunction(node, context, name)
    case 'ThisExpression':
      return { run: (frame) => frame.self }
    case 'Identifier': {
      const { prepare, read } = variableReference(node, context)
      return after(prepare, { run: read })
    }
    case 'MemberExpression':
      return compileMemberRead(node, context)
    case 'CallExpression':
      return compileCall(node, context)
    case 'NewExpression':
      return compileNew(node, context)
    case 'ChainExpression':
      return compileChain((guards) => compileLink(node.expression, false, context, guards))
    case 'UnaryExpression':
      return compileUnary(node, context)
    case 'BinaryExpression':
      return binary(compile(node.left), compile(node.right), builderOf(node.operator))
    case 'LogicalExpression':
      return logical(node.operator, compile(node.left), compile(node.right))
    case 'ConditionalExpression':
      return branch(compile(node.test), compile(node.consequent), compile(node.alternate))
    case 'SequenceExpression':
      return operation(
        node.expressions.map(compile),
        (runs) => (frame) => evaluateAll(runs, frame).pop(),
      )
    case 'AssignmentExpression':
      return compileAssignment(node, context)
    case 'UpdateExpression':
      return compileUpdate(node, context)
    default:
      throw context.unit.refusal(node, node.type)
  }
}

function compileUnary({ operator, argument }: ast.UnaryExpression, context: Context): Expression {
  if (argument.type === 'Identifier' && (operator === 'typeof' || operator === 'delete')) {
    const { prepare, peek, remove } = variableReference(argument, context)
    return after(prepare, { run: operator === 'delete' ? remove : unaryOperators.typeof(peek) })
  }
  if (operator === 'delete') {
    if (argument.type === 'MemberExpression') return compileMemberDelete(argument, context)
    const last = argument.type === 'ChainExpression' ? argument.expression : undefined
    if (last?.type === 'MemberExpression') {
      return compileChain((guards) => compileMemberDelete(last, context, guards), true)
    }
  }
  return unary(compileExpression(argument, context), unaryOperators[operator])
}

/** An expression that a statement evaluates by itself, such as the test of an `if`. */
export function compileMetered(node: ast.Expression, context: Context): Expression {
  return context.unit.meter(node, () => compileExpression(node, context))
}
