import { toNumber } from '../../runtime/conversions.js'
import { AccessFlags } from '../access-flags.js'
import { arrayIndex } from '../array-index.js'
import { checkDescriptor } from '../descriptor-objects.js'
import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { FIXED, PERMANENT, PropertyValue } from '../property-value.js'
import type { ScriptValue } from '../script-value.js'

const ELEMENT_BYTES = 16

/**
 * An array. The elements before the first hole or unusual attribute are kept in a list, and the
 * rest in the bag, so a huge `length` allocates nothing.
 */
export class ArrayObject extends EcmaScriptObject {
  readonly #items: ScriptValue[]
  #length: number
  #lengthIsWritable = true
  /** Whether the bag may hold elements. They all come after the list's. */
  #isSparse = false

  /** The array takes `items` for its own. */
  constructor(
    root: GlobalObject,
    items: ScriptValue[] = [],
    prototype: EcmaScriptObject | null = root.prototypeOf('Array'),
  ) {
    super(root, prototype)
    root.budget.allocate(48 + ELEMENT_BYTES * items.length)
    this.className = 'Array'
    this.#items = items
    this.#length = items.length
  }

  get length(): number {
    return this.#length
  }

  override get names(): string[] {
    this.root.budget.step(30 * this.#items.length)
    const rest = super.names
    const firstName = rest.findIndex((name) => arrayIndex(name) < 0)
    rest.splice(firstName < 0 ? rest.length : firstName, 0, 'length')
    return this.#items.map((_, index) => String(index)).concat(rest)
  }

  override getOwnProperty(name: string): PropertyValue | undefined {
    if (name === 'length') {
      return PropertyValue.data(this.#length, this.#lengthIsWritable ? PERMANENT : FIXED)
    }
    const index = arrayIndex(name)
    return this.#holds(index) ? PropertyValue.data(this.#items[index]) : super.getOwnProperty(name)
  }

  override get(name: string): ScriptValue {
    return name === 'length' ? this.#length : super.get(name)
  }

  override getIndex(index: number): ScriptValue {
    return this.#holds(index) ? this.#items[index] : super.getIndex(index)
  }

  override hasIndex(index: number): boolean {
    return this.#holds(index) || super.hasIndex(index)
  }

  override putIndex(index: number, value: ScriptValue, flags: number = AccessFlags.Strict): void {
    if (this.#holds(index)) this.#items[index] = value
    else if (index === this.#items.length && this.#growsFreely()) this.#append(value)
    else super.putIndex(index, value, flags)
  }

  override canPut(name: string): boolean {
    return super.canPut(name) && (this.#lengthIsWritable || arrayIndex(name) < this.#length)
  }

  override addValue(name: string, value: ScriptValue): this {
    const isLength = name === 'length'
    if (!isLength && arrayIndex(name) < 0) return super.addValue(name, value)
    this.defineOwnProperty(
      name,
      isLength ? new PropertyValue({ value }) : PropertyValue.data(value),
    )
    return this
  }

  /** Defines an element of an array that is being built, whatever the prototype holds. */
  addElement(index: number, value: ScriptValue): void {
    if (index === this.#items.length && !this.#isSparse) this.#append(value)
    else this.addValue(String(index), value)
  }

  /** Replaces a range in one move, if the array has no holes and nothing could observe that. */
  trySplice(length: number, start: number, count: number, items: readonly ScriptValue[]): boolean {
    const isWhole = length === this.#length && length === this.#items.length
    if (!isWhole || !this.#growsFreely() || items.length > 1000) return false
    this.root.budget.step(1 + ((length - start) >> 3))
    this.root.budget.allocate(ELEMENT_BYTES * items.length)
    if (start === length) this.#items.push(...items)
    else this.#items.splice(start, count, ...items)
    this.#length = this.#items.length
    return true
  }

  override defineOwnProperty(name: string, descriptor: PropertyValue, shouldThrow = true): boolean {
    checkDescriptor(this.root, descriptor)
    if (name === 'length') return this.#defineLength(descriptor, shouldThrow)
    const index = arrayIndex(name)
    if (index < 0) return super.defineOwnProperty(name, descriptor, shouldThrow)
    if (index >= this.#length && !this.#lengthIsWritable) {
      return this.refuse(shouldThrow, `Cannot add element ${name}: "length" is read-only`)
    }
    const { value, writable, enumerable, configurable } = descriptor
    if (this.#holds(index)) {
      if (!descriptor.isAccessor && ![writable, enumerable, configurable].includes(false)) {
        if (descriptor.hasValue) this.#items[index] = value
        return true
      }
      this.#moveToBag(index)
    } else if (index === this.#items.length && !this.#isSparse && this.extensible) {
      if (writable && enumerable && configurable) {
        this.#append(value)
        return true
      }
    }
    if (!super.defineOwnProperty(name, descriptor, shouldThrow)) return false
    this.#isSparse = true
    this.#length = Math.max(this.#length, index + 1)
    return true
  }

  override delete(name: string, shouldThrow = false): boolean {
    const index = arrayIndex(name)
    if (!this.#holds(index)) return super.delete(name, shouldThrow)
    this.#moveToBag(index + 1)
    this.#items.pop()
    return true
  }

  protected override overwrite(
    name: string,
    _own: PropertyValue,
    value: ScriptValue,
    strict: boolean,
  ): boolean {
    return this.defineOwnProperty(name, new PropertyValue({ value }), strict)
  }

  #holds(index: number): boolean {
    return index >>> 0 === index && index < this.#items.length
  }

  #growsFreely(): boolean {
    return (
      !this.#isSparse && this.extensible && this.#lengthIsWritable && !this.root.hasGuardedIndexes
    )
  }

  #append(value: ScriptValue): void {
    this.root.budget.allocate(ELEMENT_BYTES)
    this.#length = Math.max(this.#length, this.#items.push(value))
  }

  #moveToBag(start: number): void {
    for (let index = this.#items.length - 1; index >= start; index--) {
      this.#isSparse = true
      this.store(String(index), PropertyValue.data(this.#items[index]))
      this.#items.pop()
    }
  }

  #defineLength(descriptor: PropertyValue, shouldThrow: boolean): boolean {
    const change = Object.assign(new PropertyValue(), descriptor)
    let length: number | undefined
    if (change.hasValue) {
      length = toNumber(this.root, change.value) >>> 0
      if (length !== toNumber(this.root, change.value)) {
        throw this.root.error('RangeError', 'Invalid array length')
      }
      change.value = length
    }
    if (!this.getOwnProperty('length')!.accepts(change)) {
      return this.refuse(shouldThrow, 'Cannot redefine "length"')
    }
    if (change.writable === false) this.#lengthIsWritable = false
    if (length === undefined) return true
    this.#length = length < this.#length ? this.#truncate(length) : length
    return (
      this.#length === length || this.refuse(shouldThrow, `Cannot delete "${this.#length - 1}"`)
    )
  }

  /** Deletes from the end, and returns the length at which a permanent element stopped that. */
  #truncate(length: number): number {
    if (this.#isSparse) {
      for (const name of super.names.reverse()) {
        const index = arrayIndex(name)
        if (index >= length && !super.delete(name)) return index + 1
      }
    }
    if (length <= this.#items.length) {
      this.#items.length = length
      this.#isSparse = false
    }
    return length
  }
}
