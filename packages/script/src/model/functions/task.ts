import type { ScriptBudget } from '../../budget/script-budget.js'
import type { EcmaScriptObject } from '../ecma-script-object.js'
import type { ScriptValue } from '../script-value.js'

export interface Call {
  readonly callee: EcmaScriptObject
  readonly self: ScriptValue
  readonly args: readonly ScriptValue[]
}

/**
 * Work that can be suspended. It yields each call that it wants made and is resumed with the
 * result; or it yields a call that has been started, or a promise to wait for.
 */
export type Task<T = ScriptValue> = Generator<Call | Task | Promise<unknown>, T, ScriptValue>

/** A task that only makes calls, so that one text serves both the waiting and the plain path. */
export type Routine<T = ScriptValue> = Generator<Call, T, ScriptValue>

export function call(
  callee: EcmaScriptObject,
  self: ScriptValue,
  args: readonly ScriptValue[],
): Call {
  return { callee, self, args }
}

/** What it costs to suspend and resume a generator. */
const RESUME_STEPS = 6

/** Runs a routine with no waiting. */
export function complete(budget: ScriptBudget, routine: Routine): ScriptValue {
  let next = routine.next()
  while (!next.done) {
    budget.step(RESUME_STEPS)
    const { callee, self, args } = next.value
    next = routine.next(callee.invoke(self, args))
  }
  return next.value
}

/** Runs a task, and waits where it has to. Its calls stack up here and not on the host's stack. */
export async function drive(budget: ScriptBudget, first: Task): Promise<ScriptValue> {
  const stack = [{ task: first, caller: budget.depth > 0 ? budget.position : undefined }]
  let result: ScriptValue
  let failure: { error: unknown } | undefined
  budget.enter()
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    let next: ReturnType<Task['next']> | undefined
    try {
      next = failure ? top.task.throw(failure.error) : top.task.next(result)
      failure = undefined
    } catch (error) {
      failure = { error: budget.unwind(error) }
    }
    if (next === undefined || next.done) {
      result = next?.value
      stack.pop()
      budget.depth--
      budget.position = top.caller
      continue
    }
    try {
      const request = next.value
      if (request instanceof Promise) {
        await budget.wait(request)
        continue
      }
      budget.step(RESUME_STEPS)
      const task =
        'callee' in request ? request.callee.startCall(request.self, request.args) : request
      if (task !== undefined) {
        budget.enter()
        stack.push({ task, caller: budget.position })
      } else if ('callee' in request) {
        result = request.callee.invoke(request.self, request.args)
      }
    } catch (error) {
      failure = { error }
    }
  }
  if (failure) throw failure.error
  return result
}
