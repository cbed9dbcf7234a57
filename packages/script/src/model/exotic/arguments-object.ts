import { arrayIndex } from '../array-index.js'
import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { HIDDEN, PropertyValue } from '../property-value.js'
import type { ScriptValue } from '../script-value.js'

/** `arguments`. In sloppy mode its elements are aliases of the parameters. */
export class ArgumentsObject extends EcmaScriptObject {
  readonly #slots: ScriptValue[]
  /** The slot that each element is an alias of, for as long as it is one. */
  readonly #aliases: (number | undefined)[]

  constructor(
    root: GlobalObject,
    args: readonly ScriptValue[],
    slots: ScriptValue[],
    aliases: readonly (number | undefined)[],
  ) {
    super(root)
    this.className = 'Arguments'
    this.#slots = slots
    this.#aliases = aliases.slice(0, args.length)
    args.forEach((value, index) => this.addValue(String(index), value))
    this.store('length', PropertyValue.data(args.length, HIDDEN))
  }

  override getOwnProperty(name: string): PropertyValue | undefined {
    const property = super.getOwnProperty(name)
    const slot = this.#aliases[arrayIndex(name)]
    if (property && slot !== undefined) property.value = this.#slots[slot]
    return property
  }

  override defineOwnProperty(name: string, descriptor: PropertyValue, shouldThrow = true): boolean {
    if (!super.defineOwnProperty(name, descriptor, shouldThrow)) return false
    const index = arrayIndex(name)
    const slot = this.#aliases[index]
    if (slot === undefined) return true
    if (descriptor.hasValue) this.#slots[slot] = descriptor.value
    if (descriptor.isAccessor || descriptor.writable === false) this.#aliases[index] = undefined
    return true
  }

  override delete(name: string, shouldThrow = false): boolean {
    if (!super.delete(name, shouldThrow)) return false
    const index = arrayIndex(name)
    if (this.#aliases[index] !== undefined) this.#aliases[index] = undefined
    return true
  }

  protected override overwrite(name: string, _own: PropertyValue, value: ScriptValue): boolean {
    return this.defineOwnProperty(name, new PropertyValue({ value }))
  }
}
