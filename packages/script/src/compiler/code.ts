import type { Task } from '../model/functions/task.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Frame } from '../runtime/frame.js'

export type Run<T = ScriptValue> = (frame: Frame) => T

/**
 * A compiled piece of script. `run` is a plain closure. Code that contains a call also has a `task`
 * that does the same and can be suspended; code without one never has to wait, so even an async run
 * uses its closure.
 *
 * Tasks come from generator functions at module level. One that is created as a closure would get a
 * prototype of its own, and defeat the host's inline caches.
 */
export interface Code<T> {
  readonly run: Run<T>
  readonly task?: Run<Task<T>> | undefined
}

/** How a statement ends early. Each `break` and `continue` target has one, made when compiling. */
export class Jump {
  /** What a `return` returns. */
  readonly value: ScriptValue

  constructor(value?: ScriptValue) {
    this.value = value
  }
}

export type Expression = Code<ScriptValue>
export type Statement = Code<Jump | undefined>

export const NOTHING: Code<undefined> = { run: () => undefined }

export function mayWait(...parts: readonly Code<unknown>[]): boolean {
  return parts.some((part) => part.task !== undefined)
}

/**
 * An operation that evaluates its operands once each, in order, before it does anything else. It is
 * written once, as a closure. The waiting form evaluates the operands itself, and then runs a second
 * copy of the closure that only picks up their values.
 */
export function operation<T>(
  operands: readonly Expression[],
  build: (operands: Run[]) => Run<T>,
): Code<T> {
  const run = build(operands.map((operand) => operand.run))
  if (!operands.some((operand) => operand.task)) return { run }
  const finish = build(operands.map((_, index) => (frame) => frame.operands[index]))
  return { run, task: (frame) => resumeOperation(operands, finish, frame) }
}

export function unary<T>(operand: Expression, build: (operand: Run) => Run<T>): Code<T> {
  return operation([operand], ([only]) => build(only!))
}

export function binary<T>(
  left: Expression,
  right: Expression,
  build: (left: Run, right: Run) => Run<T>,
): Code<T> {
  return operation([left, right], ([first, second]) => build(first!, second!))
}

/** Evaluates `value` into a slot of the current frame, and gives it back. */
export function store(slot: number, value: Expression): Expression {
  return unary(value, (run) => (frame) => (frame.slots[slot] = run(frame)))
}

/** Evaluates an expression for its effects. */
export function discard(value: Expression): Statement {
  return unary(value, (run) => (frame) => void run(frame))
}

export function evaluateAll(runs: readonly Run[], frame: Frame): ScriptValue[] {
  if (runs.length === 1) return [runs[0]!(frame)]
  const values = new Array<ScriptValue>(runs.length)
  for (let index = 0; index < runs.length; index++) values[index] = runs[index]!(frame)
  return values
}

/** What a generator costs beyond the closure that it stands for. */
export const TASK_STEPS = 4

function* resumeOperation<T>(
  operands: readonly Expression[],
  finish: Run<T>,
  frame: Frame,
): Task<T> {
  frame.budget.step(TASK_STEPS)
  const values: ScriptValue[] = []
  for (const { run, task } of operands) values.push(task ? yield* task(frame) : run(frame))
  frame.operands = values
  return finish(frame)
}
