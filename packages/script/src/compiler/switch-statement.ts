import type * as ast from 'acorn'
import { strictEquals } from '../runtime/operators.js'
import { compileScoped, compileStatements } from './blocks.js'
import { Jump, NOTHING, store, unary, type Statement } from './code.js'
import type { Context } from './context.js'
import { after, branch, breakable, sequence } from './control-flow.js'
import { compileExpression, compileMetered } from './expressions.js'

/** Finds the number of the clause to start at, and then runs each clause from there on. */
export function compileSwitch(node: ast.SwitchStatement, context: Context): Statement {
  const { cases } = node
  const exit = new Jump()
  const matched = new Jump()
  const subjectSlot = context.scope.temporary()
  const subject = context.unit.meter(node, () => {
    context.unit.cost += cases.length
    return compileExpression(node.discriminant, context)
  })
  const declarations = cases.flatMap((clause) => clause.consequent)
  const outer = { ...context, exits: new Map(context.exits).set('', exit) }

  const clauses = compileScoped(node, declarations, outer, (inner) => {
    const readSubject = inner.scope.outerSlot(subjectSlot)
    const startSlot = inner.scope.temporary()
    const fallback = cases.findIndex((clause) => !clause.test)
    const tests = cases.map(({ test }, index): Statement => {
      if (!test) return NOTHING
      return unary(compileMetered(test, inner), (run) => (frame) => {
        if (!strictEquals(frame.root, readSubject(frame), run(frame))) return undefined
        frame.slots[startSlot] = index
        return matched
      })
    })
    const bodies = cases.map(({ consequent }, index) =>
      branch(
        { run: (frame) => Number(frame.slots[startSlot]) <= index },
        compileStatements(consequent, inner),
        NOTHING,
      ),
    )
    return after(
      store(startSlot, { run: () => (fallback < 0 ? cases.length : fallback) }),
      sequence([breakable(matched, sequence(tests)), ...bodies]),
    )
  })
  return after(store(subjectSlot, subject), breakable(exit, clauses))
}
