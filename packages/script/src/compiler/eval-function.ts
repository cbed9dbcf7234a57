import { FunctionObject } from '../model/functions/function-object.js'
import type { Task } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import type { ScriptValue } from '../model/script-value.js'
import { compileOnDemand } from '../runtime/compile-on-demand.js'
import { Frame } from '../runtime/frame.js'
import type { Expression } from './code.js'
import type { Context } from './context.js'
import { compileEval } from './program.js'
import { Unit } from './unit.js'

/** The place of a direct `eval`. */
interface Caller {
  readonly frame: Frame
  readonly context: Context
}

/** `eval`. A direct call makes one of these for its own scope. */
export class EvalFunction extends FunctionObject {
  readonly #frame: Frame
  readonly #context: Context | undefined

  constructor(root: GlobalObject, caller?: Caller) {
    super(root, 'eval', 1)
    this.#frame = caller?.frame ?? new Frame(root, undefined, root, [])
    this.#context = caller?.context
  }

  protected execute(_self: ScriptValue, [source]: readonly ScriptValue[]): ScriptValue {
    return typeof source === 'string'
      ? compileText(this.root, source, this.#context).run(this.#frame)
      : source
  }

  override *startCall(_self: ScriptValue, [source]: readonly ScriptValue[]): Task {
    if (typeof source !== 'string') return source
    const { run, task } = compileText(this.root, source, this.#context)
    return task ? yield* task(this.#frame) : run(this.#frame)
  }
}

/** The `Function` constructor. */
export function functionFromText(
  root: GlobalObject,
  parameters: string,
  body: string,
): ScriptValue {
  const head = `(function anonymous(${parameters}\n) `
  const code = compileText(root, `${head}{\n${body}\n})`, undefined, (unit) => {
    // Neither part may close a bracket that it did not open.
    const [only, extra] = unit.body
    const made = only?.type === 'ExpressionStatement' && !extra ? only.expression : undefined
    if (made?.type !== 'FunctionExpression' || made.body.start !== head.length) {
      throw root.error('SyntaxError', 'The parameters and the body do not make one function')
    }
  })
  return code.run(new Frame(root, undefined, root, []))
}

function compileText(
  root: GlobalObject,
  source: string,
  caller: Context | undefined,
  check?: (unit: Unit) => void,
): Expression {
  if (!root.allowEval) {
    throw root.error(
      'EvalError',
      'eval and Function are off. The host turns them on with allowEval',
    )
  }
  root.budget.step(3000)
  return compileOnDemand(root, source, () => {
    const unit = new Unit(source, 'eval', root.budget.limits, caller?.strict)
    check?.(unit)
    return compileEval(unit, caller)
  })
}
