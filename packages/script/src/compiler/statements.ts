import type * as ast from 'acorn'
import { ThrownError } from '../errors/thrown-error.js'
import { toObject } from '../runtime/conversions.js'
import { ancestor } from '../runtime/frame.js'
import { compileBlock, compileScoped, compileStatements, inScope } from './blocks.js'
import { discard, Jump, NOTHING, store, unary, type Expression, type Statement } from './code.js'
import { RESULT, type Context } from './context.js'
import { after, branch, breakable, sequence } from './control-flow.js'
import { compileExpression, compileMetered } from './expressions.js'
import { compileForEach, compileLoop } from './loops.js'
import { Scope } from './scope.js'
import { nameOf } from './survey.js'
import { compileSwitch } from './switch-statement.js'
import { compileTry } from './try-statement.js'
import { assign, initializer, variableReference } from './variables.js'

/** `labels` are those directly before the statement, which a `continue` may name. */
export function compileStatement(
  node: ast.Statement,
  context: Context,
  labels: readonly string[] = [],
): Statement {
  const { unit } = context
  switch (node.type) {
    case 'EmptyStatement':
    case 'DebuggerStatement':
      return NOTHING
    case 'BlockStatement':
      return compileBlock(node, context)
    case 'ExpressionStatement':
      return unit.meter(node, () =>
        keepResult(compileExpression(node.expression, context), context),
      )
    case 'VariableDeclaration':
      return unit.meter(node, () => compileDeclaration(node, context))
    case 'FunctionDeclaration':
      if (!unit.hoistedFunctions.has(node)) return NOTHING
      return unit.meter(node, () =>
        discard(
          assign(variableReference(node.id, context, true), compileExpression(node.id, context)),
        ),
      )
    case 'ReturnStatement':
      return unit.meter(node, () => {
        const value = node.argument ? compileExpression(node.argument, context) : NOTHING
        return unary(value, (run) => (frame) => new Jump(run(frame)))
      })
    case 'ThrowStatement':
      return compileThrow(node, context)
    case 'BreakStatement':
    case 'ContinueStatement': {
      const jump = (node.type === 'BreakStatement' ? context.exits : context.nexts).get(
        node.label?.name ?? '',
      )
      return { run: () => jump }
    }
    case 'LabeledStatement': {
      const exit = new Jump()
      const exits = new Map(context.exits).set(node.label.name, exit)
      const body = compileStatement(node.body, { ...context, exits }, [...labels, node.label.name])
      return unit.meter(node, () => breakable(exit, body))
    }
    default:
      // These have the value `undefined` unless something inside gives them another.
      return sequence([
        context.keepsResult ? keepResult(NOTHING, context) : NOTHING,
        compileCompound(node, context, labels),
      ])
  }
}

function compileCompound(
  node: ast.Statement,
  context: Context,
  labels: readonly string[],
): Statement {
  switch (node.type) {
    case 'IfStatement':
      return branch(
        compileMetered(node.test, context),
        compileClause(node.consequent, context),
        node.alternate ? compileClause(node.alternate, context) : NOTHING,
      )
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return compileLoop(node, context, labels)
    case 'ForInStatement':
    case 'ForOfStatement':
      return compileForEach(node, context, labels)
    case 'SwitchStatement':
      return compileSwitch(node, context)
    case 'TryStatement':
      return context.unit.meter(node, () => compileTry(node, context))
    case 'WithStatement':
      return compileWith(node, context)
    default:
      throw context.unit.refusal(node, node.type)
  }
}

/** In sloppy mode, a function may be the whole branch of an `if`, as though it were in a block. */
function compileClause(node: ast.Statement, context: Context): Statement {
  if (node.type !== 'FunctionDeclaration') return compileStatement(node, context)
  return compileScoped(node, [node], context, (inner) => compileStatements([node], inner))
}

function keepResult(value: Expression, context: Context): Statement {
  if (!context.keepsResult) return discard(value)
  const { binding, hops } = context.scope.resolve(RESULT)
  const { slot } = binding!
  return unary(value, (run) => (frame) => void (ancestor(frame, hops).slots[slot] = run(frame)))
}

function compileDeclaration(
  { kind, declarations }: ast.VariableDeclaration,
  context: Context,
): Statement {
  return sequence(
    declarations.map(({ id, init }) => {
      if (kind === 'var' && !init) return NOTHING
      const value = init ? compileExpression(init, context, nameOf(id)) : NOTHING
      context.unit.cost++
      return compileBinding(kind, id, value, context)
    }),
  )
}

/** Gives a declared variable its value. */
export function compileBinding(
  kind: string,
  id: ast.Pattern,
  value: Expression,
  context: Context,
): Statement {
  const { prepare, write } =
    kind === 'var' && id.type === 'Identifier'
      ? variableReference(id, context)
      : { prepare: undefined, write: initializer(nameOf(id), context) }
  return after(
    prepare,
    unary(value, (run) => (frame) => void write(frame, run(frame))),
  )
}

function compileThrow(node: ast.ThrowStatement, context: Context): Statement {
  const position = context.unit.position(node)
  return unary(compileMetered(node.argument, context), (run) => (frame) => {
    const value = run(frame)
    frame.budget.position = position
    throw new ThrownError(frame.root, value)
  })
}

function compileWith(node: ast.WithStatement, context: Context): Statement {
  const slot = context.scope.temporary()
  const scope = new Scope(context.scope, 'with')
  const subject = scope.outerSlot(slot)
  const body = after(
    {
      run(frame) {
        frame.object = toObject(frame.root, subject(frame))
        frame.isWith = true
      },
    },
    compileStatement(node.body, { ...context, scope }),
  )
  return after(store(slot, compileMetered(node.object, context)), inScope(scope, body))
}
