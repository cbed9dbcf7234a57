import type { ScriptBudget } from './budget/script-budget.js'
import { ScriptError } from './errors/script-error.js'
import { Boundary } from './host/boundary.js'
import type { EcmaScriptObject } from './model/ecma-script-object.js'
import { call, drive, type Task } from './model/functions/task.js'
import { GlobalObject } from './model/global-object.js'
import { isCallable, type ScriptValue } from './model/script-value.js'
import { Frame } from './runtime/frame.js'
import type { ScriptEngineOptions } from './script-engine-options.js'
import { Script } from './script.js'

/** A global function's name, or a function that a script of this engine handed out. */
export type Callee = string | ((...args: never[]) => unknown)

/**
 * Runs scripts in one realm, which holds the standard library and whatever is exposed, and nothing
 * else. An engine is cheap: make one for each user or request. Values are converted both ways. A
 * host function may call back into the engine, and that call draws on the same budget.
 */
export class ScriptEngine {
  /** The realm, for making objects that scripts use as they are. */
  readonly global: GlobalObject
  readonly #boundary: Boundary

  constructor(options: ScriptEngineOptions = {}) {
    this.global = new GlobalObject(options)
    this.#boundary = new Boundary(this.global)
  }

  /** The budget that was passed in, or the engine's own. */
  get budget(): ScriptBudget {
    return this.global.budget
  }

  /** Sets a global variable. Plain data is copied; functions and `HostObject`s stay live. */
  expose(name: string, value: unknown): this {
    const converted = this.#boundary.toScript(value)
    // A top-level `let` would hide the property.
    this.global.lexicals?.delete(name)
    this.global.addValue(name, converted)
    return this
  }

  /** Whether a script or `expose` has defined a global function of that name. */
  hasFunction(name: string): boolean {
    return isCallable(this.#lookUp(name))
  }

  /** Runs a script and returns the value of its last expression. `name` labels source text. */
  run(script: string | Script, options?: { name?: string }): unknown {
    const { program } = this.#load(script, options?.name)
    return this.budget.within(() => this.#boundary.toHost(program.run(this.#topFrame())))
  }

  /** `run` for a script that may wait for async host functions. */
  async runAsync(script: string | Script, options?: { name?: string }): Promise<unknown> {
    return this.#drive(this.#running(this.#load(script, options?.name)))
  }

  /** Calls a global function and returns its result. */
  call(callee: Callee, ...args: unknown[]): unknown {
    const target = this.#resolve(callee)
    return this.budget.within(() => this.#boundary.invoke(target, args))
  }

  /** `call` for a function that may wait for async host functions. */
  async callAsync(callee: Callee, ...args: unknown[]): Promise<unknown> {
    return this.#drive(this.#calling(this.#resolve(callee), args))
  }

  *#running({ program }: Script): Task {
    const frame = this.#topFrame()
    return program.task ? yield* program.task(frame) : program.run(frame)
  }

  *#calling(target: EcmaScriptObject, args: readonly unknown[]): Task {
    return yield call(
      target,
      undefined,
      args.map((value) => this.#boundary.toScript(value)),
    )
  }

  async #drive(task: Task): Promise<unknown> {
    const outcome: { result?: unknown } = {}
    await drive(this.budget, this.#converting(task, outcome))
    return outcome.result
  }

  /** The result is converted inside the task, so that the budget covers that too. */
  *#converting(task: Task, outcome: { result?: unknown }): Task {
    outcome.result = this.#boundary.toHost(yield* task)
    return undefined
  }

  #load(script: string | Script, name: string | undefined): Script {
    return script instanceof Script
      ? script
      : new Script(script, { name, limits: this.budget.limits })
  }

  #topFrame(): Frame {
    return new Frame(this.global, undefined, this.global, [])
  }

  #lookUp(name: string): ScriptValue {
    const lexical = this.global.lexicals?.get(name)
    return lexical ? lexical.value : this.global.getOwnProperty(name)?.value
  }

  #resolve(callee: Callee): EcmaScriptObject {
    const target =
      typeof callee === 'string' ? this.#lookUp(callee) : this.#boundary.toScript(callee)
    if (isCallable(target)) return target
    const advice = 'Run the script that defines it first, or check with hasFunction'
    throw new ScriptError('no-such-function', `There is no function "${String(callee)}". ${advice}`)
  }
}
