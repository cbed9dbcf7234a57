import { isStackOverflow } from '../errors/is-stack-overflow.js'
import { ScriptError } from '../errors/script-error.js'
import { ThrownError } from '../errors/thrown-error.js'
import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ErrorObject } from '../model/exotic/error-object.js'
import type { GlobalObject } from '../model/global-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { exportObject } from './export-object.js'
import { HostFunction, type HostCallback } from './host-function.js'
import { HostObject } from './host-object.js'
import { HostWrapper } from './host-wrapper.js'
import { importValue } from './import-value.js'

/** Everything that passes between the host and one realm passes here. */
export class Boundary {
  readonly root: GlobalObject
  /** The stand-ins of live things, so that each keeps its identity. */
  readonly #inScript = new WeakMap<object, EcmaScriptObject>()
  readonly #inHost = new WeakMap<EcmaScriptObject, HostCallback>()

  constructor(root: GlobalObject) {
    this.root = root
  }

  toScript(value: unknown): ScriptValue {
    if (typeof value === 'number' || typeof value === 'boolean' || value == null) return value
    if (typeof value === 'string' && value.length < 64) return value
    return value instanceof HostObject ? this.wrap(value) : importValue(this, value)
  }

  toHost(value: ScriptValue): unknown {
    if (typeof value === 'string') this.root.budget.scan(value)
    return isObject(value) ? exportObject(this, value) : value
  }

  /** The script's side of a host object or function. */
  wrap(live: HostObject | HostCallback, owner?: unknown): EcmaScriptObject {
    let wrapper = this.#inScript.get(live)
    if (wrapper !== undefined) return wrapper
    this.root.budget.step(40)
    wrapper =
      live instanceof HostObject ? new HostWrapper(this, live) : new HostFunction(this, live, owner)
    if (owner === undefined) this.#inScript.set(live, wrapper)
    return wrapper
  }

  /** The host's side of a script's function. */
  callbackFor(callee: EcmaScriptObject): HostCallback {
    let callback = this.#inHost.get(callee)
    if (callback !== undefined) return callback
    this.root.budget.allocate(256)
    callback = (...args) => this.root.budget.within(() => this.invoke(callee, args))
    this.#inHost.set(callee, callback)
    this.#inScript.set(callback, callee)
    return callback
  }

  invoke(callee: EcmaScriptObject, args: readonly unknown[]): unknown {
    const converted = args.map((value) => this.toScript(value))
    return this.toHost(callee.invoke(undefined, converted))
  }

  /** Runs host code on a script's behalf. */
  guard<T>(work: () => T): T {
    let result: T
    try {
      result = work()
    } catch (error) {
      throw this.admit(error)
    }
    // The host may have swallowed the end of the budget in a nested call.
    this.root.budget.step(1)
    return result
  }

  /** What to throw in the script for something that host code threw. Only its message gets in. */
  admit(error: unknown): unknown {
    this.root.budget.step(1)
    if (error instanceof ScriptError || isStackOverflow(error)) return error
    const message = error instanceof Error ? error.message : String(error)
    this.root.budget.allocateString(message.length)
    const standIn = new ErrorObject(this.root, 'Error', message)
    standIn.cause = error
    return new ThrownError(this.root, standIn)
  }
}
