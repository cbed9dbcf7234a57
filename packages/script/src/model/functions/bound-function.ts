import type { EcmaScriptObject } from '../ecma-script-object.js'
import type { ScriptValue } from '../script-value.js'
import { FunctionObject } from './function-object.js'
import { call, type Task } from './task.js'

/** What `bind` returns. */
export class BoundFunction extends FunctionObject {
  readonly target: EcmaScriptObject
  readonly #self: ScriptValue
  readonly #leading: readonly ScriptValue[]

  constructor(target: EcmaScriptObject, self: ScriptValue, leading: readonly ScriptValue[]) {
    const { root } = target
    const length = target.getOwnProperty('length', false) && target.get('length')
    const name = target.get('name')
    const arity = typeof length === 'number' ? Math.trunc(length) - leading.length : 0
    super(
      root,
      root.budget.concatenate('bound ', typeof name === 'string' ? name : ''),
      arity > 0 ? arity : 0,
    )
    root.budget.allocate(16 * leading.length)
    this.target = target
    this.#self = self
    this.#leading = leading
  }

  protected execute(_self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    return this.target.invoke(this.#self, this.#withLeading(args))
  }

  override *startCall(_self: ScriptValue, args: readonly ScriptValue[]): Task {
    return yield call(this.target, this.#self, this.#withLeading(args))
  }

  override instantiate(args: readonly ScriptValue[]): ScriptValue {
    return this.root.budget.within(() => this.target.instantiate(this.#withLeading(args)))
  }

  override *startInstance(args: readonly ScriptValue[]): Task {
    const all = this.#withLeading(args)
    const task = this.target.startInstance(all)
    return task ? yield task : this.target.instantiate(all)
  }

  #withLeading(args: readonly ScriptValue[]): ScriptValue[] {
    const count = this.#leading.length + args.length
    this.root.budget.cap('maxArguments', count)
    this.root.budget.step(4 + count)
    return this.#leading.concat(args)
  }
}
