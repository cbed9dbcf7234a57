import type * as ast from 'acorn'
import { ThrownError } from '../errors/thrown-error.js'
import type { Task } from '../model/functions/task.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Frame } from '../runtime/frame.js'
import { compileBlock, inScope } from './blocks.js'
import { mayWait, type Jump, type Statement } from './code.js'
import type { Context } from './context.js'
import { after } from './control-flow.js'
import { nameOf } from './survey.js'

const CATCH_STEPS = 200

export function compileTry(node: ast.TryStatement, context: Context): Statement {
  let code = compileBlock(node.block, context)
  if (node.handler) {
    const slot = context.scope.temporary()
    code = withHandler(code, slot, compileHandler(node.handler, slot, context))
  }
  if (!node.finalizer) return code
  return withFinalizer(code, compileBlock(node.finalizer, { ...context, keepsResult: false }))
}

function compileHandler(node: ast.CatchClause, caughtSlot: number, context: Context): Statement {
  const scope = context.scope.block(context.unit.facts.captures.has(node))
  const { slot } = scope.declare(nameOf(node.param!), 'var')
  const caught = scope.outerSlot(caughtSlot)
  const body = compileBlock(node.body, { ...context, scope })
  return inScope(scope, after({ run: (frame) => (frame.slots[slot] = caught(frame)) }, body))
}

/** The thrown value. Anything else, a spent budget above all, goes on past `catch` and `finally`. */
function intercept(frame: Frame, error: unknown): ScriptValue {
  if (!(error instanceof ThrownError)) throw error
  frame.budget.step(CATCH_STEPS)
  return error.valueIn(frame.root)
}

function withHandler(block: Statement, slot: number, handler: Statement): Statement {
  return {
    run(frame) {
      try {
        return block.run(frame)
      } catch (error) {
        frame.slots[slot] = intercept(frame, error)
      }
      return handler.run(frame)
    },
    task: mayWait(block, handler)
      ? (frame) => resumeHandler(block, slot, handler, frame)
      : undefined,
  }
}

function* resumeHandler(
  block: Statement,
  slot: number,
  handler: Statement,
  frame: Frame,
): Task<Jump | undefined> {
  try {
    return yield* resume(block, frame)
  } catch (error) {
    frame.slots[slot] = intercept(frame, error)
  }
  return yield* resume(handler, frame)
}

function withFinalizer(block: Statement, finalizer: Statement): Statement {
  return {
    run(frame) {
      let jump: Jump | undefined
      try {
        jump = block.run(frame)
      } catch (error) {
        intercept(frame, error)
        return finalizer.run(frame) ?? rethrow(error)
      }
      return finalizer.run(frame) ?? jump
    },
    task: mayWait(block, finalizer)
      ? (frame) => resumeFinalizer(block, finalizer, frame)
      : undefined,
  }
}

function* resumeFinalizer(
  block: Statement,
  finalizer: Statement,
  frame: Frame,
): Task<Jump | undefined> {
  let jump: Jump | undefined
  try {
    jump = yield* resume(block, frame)
  } catch (error) {
    intercept(frame, error)
    return (yield* resume(finalizer, frame)) ?? rethrow(error)
  }
  return (yield* resume(finalizer, frame)) ?? jump
}

function* resume({ run, task }: Statement, frame: Frame): Task<Jump | undefined> {
  return task ? yield* task(frame) : run(frame)
}

function rethrow(error: unknown): never {
  throw error
}
