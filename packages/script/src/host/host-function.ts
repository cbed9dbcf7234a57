import { ScriptError } from '../errors/script-error.js'
import { FunctionObject } from '../model/functions/function-object.js'
import type { Task } from '../model/functions/task.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Boundary } from './boundary.js'

export type HostCallback = (...args: unknown[]) => unknown

/** A function of the host's as a script sees it. If it returns a promise, the script waits. */
export class HostFunction extends FunctionObject {
  readonly callback: HostCallback
  readonly #owner: unknown
  readonly #boundary: Boundary

  /** `owner` is the function's `this`, whatever the script passes. */
  constructor(boundary: Boundary, callback: HostCallback, owner?: unknown) {
    super(boundary.root, callback.name.replace(/^bound /, ''), callback.length)
    this.callback = callback
    this.#owner = owner
    this.#boundary = boundary
  }

  protected execute(_self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    // Refusing before the call spares its side effects, where the function's kind shows.
    if (Reflect.get(this.callback, Symbol.toStringTag) === 'AsyncFunction') throw this.#cannotWait()
    const result = this.#callHost(args)
    if (result instanceof Promise) throw this.#cannotWait()
    return this.#boundary.toScript(result)
  }

  override *startCall(_self: ScriptValue, args: readonly ScriptValue[]): Task {
    let result = this.#callHost(args)
    if (result instanceof Promise) {
      try {
        yield result.then((value) => void (result = value))
      } catch (error) {
        throw this.#boundary.admit(error)
      }
    }
    return this.#boundary.toScript(result)
  }

  #callHost(args: readonly ScriptValue[]): unknown {
    this.root.budget.countHostCall()
    const converted = args.map((value) => this.#boundary.toHost(value))
    return this.#boundary.guard(() => {
      const result = this.callback.apply(this.#owner, converted)
      if (!isThenable(result)) return result
      // The script may end before it waits. A rejection that nobody hears must not end the process.
      const promise = Promise.resolve(result)
      promise.catch(() => {})
      return promise
    })
  }

  #cannotWait(): ScriptError {
    return new ScriptError(
      'cannot-wait',
      `${this.name || 'The host function'} is asynchronous, and the script cannot wait here. ` +
        'Use runAsync or callAsync, and call it outside getters, setters, toString and valueOf',
      { position: this.root.budget.position },
    )
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    'then' in value &&
    typeof value.then === 'function'
  )
}
