import type * as ast from 'acorn'
import { UNINITIALIZED } from '../runtime/frame.js'
import { discard, NOTHING, type Statement } from './code.js'
import type { Context } from './context.js'
import { after, inFrame, sequence } from './control-flow.js'
import { declaredFunctions, lexicalNames } from './declarations.js'
import { compileFunction } from './functions.js'
import type { Scope } from './scope.js'
import { compileStatement } from './statements.js'
import { assign, variableReference } from './variables.js'

export function compileBlock(node: ast.BlockStatement, context: Context): Statement {
  return compileScoped(node, node.body, context, (inner) => compileStatements(node.body, inner))
}

export function compileStatements(body: readonly ast.Statement[], context: Context): Statement {
  return sequence(body.map((statement) => compileStatement(statement, context)))
}

/** Compiles code inside the scope that the declarations in `body` make. */
export function compileScoped(
  node: ast.Node,
  body: readonly ast.Statement[],
  context: Context,
  compile: (inner: Context) => Statement,
): Statement {
  const lexicals = lexicalNames(body)
  const functions = declaredFunctions(body)
  const declares = lexicals.length + functions.length > 0
  const scope = context.scope.block(
    declares && (functions.length > 0 || context.unit.facts.captures.has(node)),
  )
  for (const { name, kind } of lexicals) scope.declare(name, kind)
  for (const { id } of functions) scope.declare(id.name, 'var')
  const inner = { ...context, scope }
  return inScope(scope, sequence([createFunctions(functions, inner), compile(inner)]))
}

/** Gives `body` the scope's frame, or else resets the slots that it borrows. */
export function inScope(scope: Scope, body: Statement): Statement {
  if (scope.ownsFrame) return inFrame((frame) => frame.child(scope.template), body)
  const slots = [...scope.bindings.values()].map(({ slot }) => slot)
  if (slots.length === 0) return body
  return after(
    {
      run(frame) {
        frame.budget.step(slots.length)
        for (const slot of slots) frame.slots[slot] = UNINITIALIZED
      },
    },
    body,
  )
}

/** Creates declared functions ahead of the statements around them. */
export function createFunctions(
  functions: readonly ast.FunctionDeclaration[],
  context: Context,
  varsOnly = false,
): Statement {
  if (functions.length === 0) return NOTHING
  return context.unit.meter(functions[0]!, () =>
    sequence(
      functions.map((node) => {
        const target = variableReference(node.id, context, varsOnly)
        return discard(assign(target, compileFunction(node, context)))
      }),
    ),
  )
}
