import { AccessFlags } from '../model/access-flags.js'
import { EcmaScriptObject } from '../model/ecma-script-object.js'
import { PropertyValue } from '../model/property-value.js'
import type { ScriptValue } from '../model/script-value.js'
import type { Boundary } from './boundary.js'
import type { HostObject } from './host-object.js'

const ACCESS_STEPS = 6

/** A `HostObject` as one realm sees it. A write that goes nowhere is an error even in sloppy mode. */
export class HostWrapper extends EcmaScriptObject {
  readonly host: HostObject
  readonly #boundary: Boundary

  constructor(boundary: Boundary, host: HostObject) {
    super(boundary.root)
    this.className = host.className ?? 'Object'
    this.extensible = false
    this.host = host
    this.#boundary = boundary
  }

  override get names(): string[] {
    const names = this.#boundary.guard(() => [...this.host.names()])
    this.root.budget.step(12 * names.length)
    return names
  }

  override getOwnProperty(name: string, withValue = true): PropertyValue | undefined {
    if (!this.#boundary.guard(() => this.host.has(name))) return undefined
    const writable = this.host.set !== undefined
    return PropertyValue.data(withValue ? this.get(name) : undefined, {
      writable,
      configurable: false,
    })
  }

  override get(name: string, flags: number = AccessFlags.None): ScriptValue {
    const { host } = this
    this.root.budget.step(ACCESS_STEPS)
    let value: unknown
    try {
      if (flags & AccessFlags.Indexer && host.indexer) value = host.indexer.get(name)
      else if (host.has(name)) value = host.get(name)
      else return this.prototype?.getProperty(name)?.read(this)
    } catch (error) {
      throw this.#boundary.admit(error)
    }
    return this.#boundary.toScript(value)
  }

  override put(name: string, value: ScriptValue, flags: number = AccessFlags.Strict): boolean {
    const { host } = this
    const indexer = flags & AccessFlags.Indexer ? host.indexer : undefined
    const converted = this.#boundary.toHost(value)
    this.root.budget.step(ACCESS_STEPS)
    let problem = 'is read-only'
    try {
      if (indexer) {
        indexer.set?.(name, converted)
        if (indexer.set) return true
      } else if (!host.has(name)) problem = 'does not exist'
      else if (host.set && host.set(name, converted) !== false) return true
    } catch (error) {
      throw this.#boundary.admit(error)
    }
    return this.refuse(true, `Cannot set "${name}" of ${this.className}: it ${problem}`)
  }

  override defineOwnProperty(
    name: string,
    _descriptor: PropertyValue,
    shouldThrow = true,
  ): boolean {
    return this.refuse(shouldThrow, `Cannot define "${name}" on ${this.className}, a host object`)
  }
}
