import type * as ast from 'acorn'
import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import type { ScriptValue } from '../model/script-value.js'
import { lengthOf, toObject } from '../runtime/conversions.js'
import { toSequence } from '../runtime/to-sequence.js'
import { compileReference } from './assignments.js'
import { compileScoped } from './blocks.js'
import { discard, Jump, NOTHING, unary, type Expression, type Run, type Statement } from './code.js'
import type { Context } from './context.js'
import { loop, sequence } from './control-flow.js'
import { compileMetered } from './expressions.js'
import { compileBinding, compileStatement } from './statements.js'
import { assign } from './variables.js'

type PlainLoop = ast.WhileStatement | ast.DoWhileStatement | ast.ForStatement

/** The jumps of a loop, and the context of its body. */
function openLoop(context: Context, labels: readonly string[]) {
  const [exit, next] = [new Jump(), new Jump()]
  const nexts = new Map(context.nexts)
  for (const label of ['', ...labels]) nexts.set(label, next)
  return { exit, next, inside: { ...context, nexts, exits: new Map(context.exits).set('', exit) } }
}

export function compileLoop(
  node: PlainLoop,
  context: Context,
  labels: readonly string[],
): Statement {
  const { init, update } = node.type === 'ForStatement' ? node : { init: null, update: null }
  const declarations = init?.type === 'VariableDeclaration' ? [init] : []
  const { exit, next, inside } = openLoop(context, labels)
  return compileScoped(node, declarations, inside, (inner) => {
    const start = !init
      ? NOTHING
      : init.type === 'VariableDeclaration'
        ? compileStatement(init, inner)
        : discard(compileMetered(init, inner))
    const turns = loop({
      test: node.test
        ? compileMetered(node.test, inner)
        : inner.unit.meter(node, () => ({ run: () => true })),
      update: update ? compileMetered(update, inner) : NOTHING,
      body: compileStatement(node.body, inner),
      skipsFirstTest: node.type === 'DoWhileStatement',
      renewsFrame: inner.scope.ownsFrame,
      exit,
      next,
    })
    return inner.unit.meter(node, () => sequence([start, turns]))
  })
}

/** `for…in` walks a list of names, and `for…of` the array itself. Temporaries hold their state. */
export function compileForEach(
  node: ast.ForInStatement | ast.ForOfStatement,
  context: Context,
  labels: readonly string[],
): Statement {
  const { left } = node
  const { unit, scope } = context
  const isIn = node.type === 'ForInStatement'
  const [subjectSlot, listSlot, indexSlot, itemSlot] = [
    scope.temporary(),
    scope.temporary(),
    scope.temporary(),
    scope.temporary(),
  ]

  const start = unary(compileMetered(node.right, context), (run) => (frame) => {
    const { root, slots } = frame
    const value = run(frame)
    const subject = isIn && value != null ? toObject(root, value) : undefined
    slots[subjectSlot] = subject
    slots[listSlot] = isIn ? new ArrayObject(root, subject?.intGetNames()) : toSequence(root, value)
    slots[indexSlot] = 0
    return undefined
  })
  const advance: Run<boolean> = ({ slots, budget }) => {
    // `start` has filled these slots.
    const list = slots[listSlot] as EcmaScriptObject
    const subject = slots[subjectSlot] as EcmaScriptObject | undefined
    for (let index = slots[indexSlot] as number; index < lengthOf(list); index++) {
      budget.step(6)
      const item: ScriptValue = list.getIndex(index)
      if (subject && !subject.hasProperty(String(item))) continue
      slots[indexSlot] = index + 1
      slots[itemSlot] = item
      return true
    }
    return false
  }

  const { exit, next, inside } = openLoop(context, labels)
  const declaration = left.type === 'VariableDeclaration' ? left : undefined
  const body = compileScoped(node, declaration ? [declaration] : [], inside, (inner) => {
    const item: Expression = { run: inner.scope.outerSlot(itemSlot) }
    const bind = unit.meter(left, () =>
      declaration
        ? compileBinding(declaration.kind, declaration.declarations[0]!.id, item, inner)
        : discard(assign(compileReference(left, inner), item)),
    )
    return sequence([bind, compileStatement(node.body, inner)])
  })
  return sequence([
    // Sloppy mode lets `for (var name = value in object)` assign first.
    declaration?.kind === 'var' ? compileStatement(declaration, context) : NOTHING,
    start,
    loop({
      test: { run: advance },
      update: NOTHING,
      body,
      skipsFirstTest: false,
      renewsFrame: false,
      exit,
      next,
    }),
  ])
}
