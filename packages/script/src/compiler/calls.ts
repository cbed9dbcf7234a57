import type * as ast from 'acorn'
import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import type { Task } from '../model/functions/task.js'
import { isCallable, isObject, type ScriptValue } from '../model/script-value.js'
import type { Frame } from '../runtime/frame.js'
import { evaluateAll, TASK_STEPS, unary, type Expression } from './code.js'
import type { Context } from './context.js'
import { after } from './control-flow.js'
import { EvalFunction } from './eval-function.js'
import { compileExpression } from './expressions.js'
import { compileMethod } from './members.js'
import { compileChain, compileLink, guarded, type Guards } from './optional-chain.js'
import { isDirectEval } from './survey.js'
import { variableReference } from './variables.js'

interface Callee {
  readonly code: Expression
  /** Whether `code` leaves a `this` in `frame.receiver`. */
  readonly hasReceiver: boolean
}

interface CallSite extends Callee {
  readonly args: readonly Expression[]
  readonly isNew: boolean
  /** Notes the position of the call, and refuses what cannot be called. */
  readonly check: (frame: Frame, callee: ScriptValue) => EcmaScriptObject
}

export function compileCall(
  node: ast.CallExpression,
  context: Context,
  guards?: Guards,
): Expression {
  const callee = compileCallee(node.callee, context, guards)
  let { code } = callee
  if (node.optional) code = guarded(code, context, guards!)
  if (isDirectEval(node)) {
    code = unary(code, (run) => (frame) => {
      const target = run(frame)
      return target instanceof EvalFunction
        ? new EvalFunction(frame.root, { frame, context })
        : target
    })
  }
  const site = callSite(node, { ...callee, code }, context)
  const { hasReceiver, check } = site
  const runCallee = code.run
  const runArgs = site.args.map((arg) => arg.run)
  return {
    run(frame) {
      const target = runCallee(frame)
      const self = hasReceiver ? frame.receiver : undefined
      const args = evaluateAll(runArgs, frame)
      return check(frame, target).invoke(self, args)
    },
    task: (frame) => resumeCall(site, frame),
  }
}

export function compileNew(node: ast.NewExpression, context: Context): Expression {
  const code = compileExpression(node.callee, context)
  const site = callSite(node, { code, hasReceiver: false }, context)
  const runArgs = site.args.map((arg) => arg.run)
  context.unit.cost += 12
  return {
    run(frame) {
      const target = code.run(frame)
      const args = evaluateAll(runArgs, frame)
      return site.check(frame, target).instantiate(args)
    },
    task: (frame) => resumeCall(site, frame),
  }
}

function* resumeCall(site: CallSite, frame: Frame): Task {
  frame.budget.step(TASK_STEPS)
  const target = site.code.task ? yield* site.code.task(frame) : site.code.run(frame)
  const self = site.hasReceiver ? frame.receiver : undefined
  const args: ScriptValue[] = []
  for (const { run, task } of site.args) args.push(task ? yield* task(frame) : run(frame))
  const callee = site.check(frame, target)
  const started = site.isNew ? callee.startInstance(args) : callee.startCall(self, args)
  if (started !== undefined) return yield started
  return site.isNew ? callee.instantiate(args) : callee.invoke(self, args)
}

function callSite(
  node: ast.CallExpression | ast.NewExpression,
  callee: Callee,
  context: Context,
): CallSite {
  const { unit } = context
  const isNew = node.type === 'NewExpression'
  const position = unit.position(
    node.callee.type === 'MemberExpression' ? node.callee.property : node,
  )
  const complaint = `${unit.excerpt(node.callee)} is not a ${isNew ? 'constructor' : 'function'}`
  return {
    ...callee,
    args: node.arguments.map((arg) => compileExpression(arg, context)),
    isNew,
    check(frame, target) {
      frame.budget.position = position
      if (isCallable(target) || (isNew && isObject(target))) return target
      throw frame.root.error('TypeError', complaint)
    },
  }
}

function compileCallee(node: ast.AnyNode, context: Context, guards: Guards | undefined): Callee {
  if (node.type === 'MemberExpression') {
    return { code: compileMethod(node, context, guards), hasReceiver: true }
  }
  if (node.type === 'ChainExpression' && node.expression.type === 'MemberExpression') {
    const member = node.expression
    return { code: compileChain((own) => compileMethod(member, context, own)), hasReceiver: true }
  }
  if (node.type !== 'Identifier') {
    return { code: compileLink(node, false, context, guards), hasReceiver: false }
  }
  const { prepare, read, receiver } = variableReference(node, context)
  if (receiver === undefined) return { code: { run: read }, hasReceiver: false }
  const run = (frame: Frame): ScriptValue => {
    frame.receiver = receiver(frame)
    return read(frame)
  }
  return { code: after(prepare, { run }), hasReceiver: true }
}
