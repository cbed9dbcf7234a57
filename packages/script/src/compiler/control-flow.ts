import type { SourcePosition } from '../errors/source-position.js'
import type { Task } from '../model/functions/task.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Frame } from '../runtime/frame.js'
import {
  mayWait,
  NOTHING,
  TASK_STEPS,
  type Code,
  type Expression,
  type Jump,
  type Run,
  type Statement,
} from './code.js'

// The few shapes of control that all statements are built from, each as a closure and as a task.

/** Runs statements in order until one jumps. */
export function sequence(statements: readonly Statement[]): Statement {
  const parts = statements.filter((statement) => statement !== NOTHING)
  if (parts.length <= 1) return parts[0] ?? NOTHING
  const runs = parts.map((part) => part.run)
  return {
    run(frame) {
      for (let index = 0; index < runs.length; index++) {
        const jump = runs[index]!(frame)
        if (jump !== undefined) return jump
      }
      return undefined
    },
    task: parts.some((part) => part.task) ? (frame) => resumeSequence(parts, frame) : undefined,
  }
}

function* resumeSequence(parts: readonly Statement[], frame: Frame): Task<Jump | undefined> {
  frame.budget.step(TASK_STEPS)
  for (const { run, task } of parts) {
    const jump = task ? yield* task(frame) : run(frame)
    if (jump !== undefined) return jump
  }
  return undefined
}

export function branch<T>(test: Code<unknown>, yes: Code<T>, no: Code<T>): Code<T> {
  const [runTest, runYes, runNo] = [test.run, yes.run, no.run]
  return {
    run:
      no === NOTHING
        ? (frame) => (runTest(frame) ? runYes(frame) : (undefined as T))
        : (frame) => (runTest(frame) ? runYes(frame) : runNo(frame)),
    task: mayWait(test, yes, no) ? (frame) => resumeBranch(test, yes, no, frame) : undefined,
  }
}

function* resumeBranch<T>(test: Code<unknown>, yes: Code<T>, no: Code<T>, frame: Frame): Task<T> {
  frame.budget.step(TASK_STEPS)
  const { run, task } = (test.task ? yield* test.task(frame) : test.run(frame)) ? yes : no
  return task ? yield* task(frame) : run(frame)
}

/** Evaluates `first` for its effects, and then gives the value of `second`. */
export function after<T>(first: Code<unknown> | undefined, second: Code<T>): Code<T> {
  if (first === undefined) return second
  const [runFirst, runSecond] = [first.run, second.run]
  return {
    run: (frame) => (runFirst(frame), runSecond(frame)),
    task: branch(first, second, second).task,
  }
}

export type LogicalOperator = '&&' | '||' | '??'

const SETTLES: Record<LogicalOperator, (left: ScriptValue) => boolean> = {
  '&&': (left) => !left,
  '||': (left) => Boolean(left),
  '??': (left) => left != null,
}

export function logical(
  operator: LogicalOperator,
  left: Expression,
  right: Expression,
): Expression {
  const [a, b] = [left.run, right.run]
  const runs: Record<LogicalOperator, Run> = {
    '&&': (frame) => a(frame) && b(frame),
    '||': (frame) => a(frame) || b(frame),
    '??': (frame) => a(frame) ?? b(frame),
  }
  return {
    run: runs[operator],
    task: mayWait(left, right) ? (frame) => resumeLogical(operator, left, right, frame) : undefined,
  }
}

function* resumeLogical(
  operator: LogicalOperator,
  left: Expression,
  right: Expression,
  frame: Frame,
): Task {
  frame.budget.step(TASK_STEPS)
  const value = left.task ? yield* left.task(frame) : left.run(frame)
  if (SETTLES[operator](value)) return value
  return right.task ? yield* right.task(frame) : right.run(frame)
}

/** Runs `body` in the frame that `open` makes. */
export function inFrame<T>(open: Run<Frame>, { run, task }: Code<T>): Code<T> {
  return { run: (frame) => run(open(frame)), task: task && ((frame) => task(open(frame))) }
}

/** Notes the position and pays `cost` steps before `code` runs. */
export function metered<T>(
  position: SourcePosition,
  cost: number,
  { run, task }: Code<T>,
): Code<T> {
  return {
    run(frame) {
      frame.budget.position = position
      frame.budget.step(cost)
      return run(frame)
    },
    task:
      task &&
      ((frame) => {
        frame.budget.position = position
        frame.budget.step(cost)
        return task(frame)
      }),
  }
}

/** Stops `exit` on its way out of `body`. */
export function breakable(exit: Jump, { run, task }: Statement): Statement {
  return {
    run(frame) {
      const jump = run(frame)
      return jump === exit ? undefined : jump
    },
    task: task && ((frame) => resumeBreakable(exit, task(frame))),
  }
}

function* resumeBreakable(exit: Jump, body: Task<Jump | undefined>): Task<Jump | undefined> {
  const jump = yield* body
  return jump === exit ? undefined : jump
}

export interface Loop {
  readonly test: Expression
  readonly body: Statement
  readonly update: Expression
  /** True for `do…while`. */
  readonly skipsFirstTest: boolean
  /** Whether each turn needs a copy of the frame, for closures over a `let` in the loop's head. */
  readonly renewsFrame: boolean
  readonly exit: Jump
  readonly next: Jump
}

export function loop(parts: Loop): Statement {
  const { skipsFirstTest, renewsFrame, exit, next } = parts
  const [test, body, update] = [parts.test.run, parts.body.run, parts.update.run]
  return {
    run(frame) {
      if (renewsFrame) frame = frame.parent!.child(frame.slots)
      for (let skips = skipsFirstTest; skips || test(frame); skips = false) {
        const jump = body(frame)
        if (jump !== undefined && jump !== next) return jump === exit ? undefined : jump
        if (renewsFrame) frame = frame.parent!.child(frame.slots)
        update(frame)
      }
      return undefined
    },
    task: mayWait(parts.test, parts.body, parts.update)
      ? (frame) => resumeLoop(parts, frame)
      : undefined,
  }
}

function* resumeLoop(parts: Loop, frame: Frame): Task<Jump | undefined> {
  const { test, body, update, renewsFrame, exit, next } = parts
  if (renewsFrame) frame = frame.parent!.child(frame.slots)
  for (let skips = parts.skipsFirstTest; ; skips = false) {
    if (!skips && !(test.task ? yield* test.task(frame) : test.run(frame))) return undefined
    const jump = body.task ? yield* body.task(frame) : body.run(frame)
    if (jump !== undefined && jump !== next) return jump === exit ? undefined : jump
    if (renewsFrame) frame = frame.parent!.child(frame.slots)
    if (update.task) yield* update.task(frame)
    else update.run(frame)
  }
}
