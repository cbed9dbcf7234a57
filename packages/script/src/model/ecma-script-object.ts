import { ScriptError } from '../errors/script-error.js'
import { AccessFlags } from './access-flags.js'
import { arrayIndex, inPropertyOrder } from './array-index.js'
import { checkDescriptor, readDescriptor, writeDescriptor } from './descriptor-objects.js'
import type { ExecutionContext } from './execution-context.js'
import type { Task } from './functions/task.js'
import type { GlobalObject } from './global-object.js'
import { fillBag, type LazyMembers } from './lazy-members.js'
import { PropertyValue } from './property-value.js'
import { isCallable, type ScriptPrimitive, type ScriptValue } from './script-value.js'

const OBJECT_BYTES = 112
const BAG_BYTES = 192
const PROPERTY_BYTES = 144

/**
 * The base of every object that a script can hold: a bag of properties with a prototype, under
 * ECMAScript's rules. It works with no script. A refusal is a `ScriptError` whose `errorType` is
 * `TypeError`, which a script can catch.
 */
export class EcmaScriptObject {
  // Assigned in the constructor: with this many subclasses, V8 defines fields five times slower.
  /** The realm that the object belongs to. */
  declare root: GlobalObject
  /** The name in `[object Name]`. */
  declare className: string
  /** Whether properties can be added. */
  declare extensible: boolean
  /** The primitive that a `Number`, `String`, `Boolean` or `Date` object wraps. */
  declare value: ScriptPrimitive
  #prototype: EcmaScriptObject | null
  #bag: Map<string, PropertyValue> | undefined = undefined
  #lazy: LazyMembers | undefined = undefined

  constructor(root: GlobalObject, prototype: EcmaScriptObject | null = root.objectPrototype) {
    root.budget.allocate(OBJECT_BYTES)
    this.root = root
    this.className = 'Object'
    this.extensible = true
    this.value = undefined
    this.#prototype = prototype
  }

  /** Calls `self[callee]`, or `callee` itself, with `self` as `this`, as a script's call does. */
  static callHelper(
    context: ExecutionContext,
    callee: string | EcmaScriptObject,
    self: ScriptValue,
    args: readonly ScriptValue[] = [],
  ): ScriptValue {
    const { global } = context
    const target = typeof callee === 'string' ? global.findMethod(self, callee) : callee
    if (isCallable(target)) return target.invoke(self, args)
    throw global.error('TypeError', `${String(callee)} is not a function`)
  }

  /** Setting it refuses a circle, and any change to an object that is not extensible. */
  get prototype(): EcmaScriptObject | null {
    return this.#prototype
  }

  set prototype(prototype: EcmaScriptObject | null) {
    if (prototype === this.#prototype) return
    if (!this.extensible) this.refuse(true, 'The prototype of a non-extensible object is fixed')
    for (let link = prototype; link !== null; link = link.#prototype) {
      if (link === this) this.refuse(true, 'A prototype chain cannot be circular')
      this.root.budget.step(2)
    }
    this.#prototype = prototype
  }

  /** The live bag. An array's elements and a host object's members are kept elsewhere. */
  get values(): Map<string, PropertyValue> {
    if (this.#lazy !== undefined) this.#bag = fillBag(this, this.#lazy, this.#bag)
    this.#lazy = undefined
    return this.#openBag()
  }

  /** The own property names, enumerable or not, in ECMAScript's order. */
  get names(): string[] {
    if (this.#bag === undefined && this.#lazy === undefined) return []
    this.root.budget.step(8 + 30 * this.values.size)
    return inPropertyOrder(this.values.keys())
  }

  /** What `for…in` visits, listed up front: enumerable names, own and then inherited. */
  intGetNames(): string[] {
    const seen = new Set<string>()
    const names: string[] = []
    const visit = (object: EcmaScriptObject): void => {
      this.root.budget.step(8)
      for (const name of object.names) {
        if (!seen.has(name) && object.getOwnProperty(name, false)?.enumerable) names.push(name)
        seen.add(name)
      }
    }
    visit(this)
    for (let link = this.#prototype; link !== null; link = link.#prototype) {
      // Built-in members are not enumerable, so a chain that ends in nothing else can be skipped.
      if (link.#prototype !== null || link.#hasEnumerable()) visit(link)
    }
    return names
  }

  /** Iterates over `intGetNames`, and skips names that have been deleted meanwhile. */
  getNames(): IterableIterator<string> {
    return surviving(this, this.intGetNames())
  }

  /** With `withValue` false the caller wants only the attributes, so a live value is not read. */
  getOwnProperty(name: string, _withValue = true): PropertyValue | undefined {
    const property = this.#bag?.get(name)
    if (property !== undefined || this.#lazy === undefined) return property
    const made = this.#lazy.get(name)?.(this, name)
    if (made !== undefined) this.store(name, made)
    return made
  }

  /** `getOwnProperty` along the prototype chain. */
  getProperty(name: string, withValue = true): PropertyValue | undefined {
    let property = this.getOwnProperty(name, withValue)
    for (let link = this.#prototype; !property && link !== null; link = link.#prototype) {
      this.root.budget.step(2)
      property = link.getOwnProperty(name, withValue)
    }
    return property
  }

  /** Whether the property exists, own or inherited. */
  hasProperty(name: string): boolean {
    return this.getProperty(name, false) !== undefined
  }

  /** Reads a property, own or inherited, and runs its getter if it has one. */
  get(name: string, _flags: number = AccessFlags.None): ScriptValue {
    return this.getProperty(name)?.read(this)
  }

  /** Whether `put` would succeed. */
  canPut(name: string): boolean {
    const own = this.getOwnProperty(name, false)
    const property = own ?? this.#prototype?.getProperty(name, false)
    if (property?.isAccessor) return property.set !== undefined
    return property?.writable !== false && (own !== undefined || this.extensible)
  }

  /** Assigns as a script does. A refusal throws under `AccessFlags.Strict`, else returns false. */
  put(name: string, value: ScriptValue, flags: number = AccessFlags.Strict): boolean {
    const strict = (flags & AccessFlags.Strict) !== 0
    const own = this.getOwnProperty(name, false)
    if (own?.writable) return this.overwrite(name, own, value, strict)
    const property = own ?? this.#prototype?.getProperty(name, false)
    if (property === undefined || property.writable) {
      return this.defineOwnProperty(name, PropertyValue.data(value), strict)
    }
    if (property.set === undefined) return this.refuse(strict, `"${name}" is read-only`)
    property.set.invoke(this, [value])
    return true
  }

  /** Adds or changes an own property as `Object.defineProperty` does. */
  defineOwnProperty(name: string, descriptor: PropertyValue, shouldThrow = true): boolean {
    checkDescriptor(this.root, descriptor)
    if (!descriptor.writable && arrayIndex(name) >= 0) this.root.hasGuardedIndexes = true
    const current = this.getOwnProperty(name)
    if (current === undefined) {
      if (!this.extensible) {
        return this.refuse(shouldThrow, `Cannot add "${name}": the object is not extensible`)
      }
      this.store(name, descriptor.completed())
      return true
    }
    if (typeof descriptor.value === 'string') this.root.budget.scan(descriptor.value)
    if (!current.accepts(descriptor)) return this.refuse(shouldThrow, `Cannot redefine "${name}"`)
    current.merge(descriptor)
    return true
  }

  /** Removes an own property. True if it is gone, or was never there. */
  delete(name: string, shouldThrow = false): boolean {
    const property = this.getOwnProperty(name, false)
    if (property === undefined) return true
    if (!property.configurable) return this.refuse(shouldThrow, `Cannot delete "${name}"`)
    this.values.delete(name)
    return true
  }

  /** Writes a writable, enumerable, configurable property straight into the bag, with no checks. */
  addValue(name: string, value: ScriptValue): this {
    this.store(name, PropertyValue.data(value))
    return this
  }

  /** `addValue` for each name. Throws `invalid-option` if the lengths differ. */
  addValues(names: readonly string[], values: readonly ScriptValue[]): this {
    if (names.length !== values.length) {
      const counts = `${names.length} names and ${values.length} values`
      throw new ScriptError('invalid-option', `Got ${counts}. Pass one value for each name`)
    }
    names.forEach((name, index) => this.addValue(name, values[index]))
    return this
  }

  /** Defines one member of an object literal. A getter and a setter of one name make a pair. */
  objectLiteralSet(name: string, kind: 'init' | 'get' | 'set', value: ScriptValue): this {
    if (kind === 'init') return this.addValue(name, value)
    if (!isCallable(value)) throw this.root.error('TypeError', `A ${kind}ter must be a function`)
    const fields = { [kind]: value, enumerable: true, configurable: true }
    this.defineOwnProperty(name, new PropertyValue(fields))
    return this
  }

  /** Whether it has `get` or `set`. */
  isAccessorDescriptor(descriptor: PropertyValue | undefined): boolean {
    return descriptor?.isAccessor ?? false
  }

  /** Whether it has `value` or `writable`. */
  isDataDescriptor(descriptor: PropertyValue | undefined): boolean {
    return descriptor?.isData ?? false
  }

  /** Whether it is a descriptor of neither kind. */
  isGenericDescriptor(descriptor: PropertyValue | undefined): boolean {
    return descriptor !== undefined && !descriptor.isAccessor && !descriptor.isData
  }

  /** The object that `Object.getOwnPropertyDescriptor` would give. */
  fromPropertyDescriptor(descriptor: PropertyValue): EcmaScriptObject {
    return writeDescriptor(this.root, descriptor)
  }

  /** Reads a descriptor as `Object.defineProperty` does. A malformed one is a `TypeError`. */
  toPropertyDescriptor(object: EcmaScriptObject): PropertyValue {
    return readDescriptor(object)
  }

  /** Whether `typeof` says "function". It does once a subclass overrides `call` or `callEx`. */
  get isCallable(): boolean {
    return this.callEx !== base.callEx || this.call !== base.call
  }

  /** Calls the object with no `this`. A `TypeError` unless it is a function. */
  call(context: ExecutionContext, ...args: ScriptValue[]): ScriptValue {
    return this.callEx(context, undefined, ...args)
  }

  /** Calls the object with `self` as `this`. A `TypeError` unless it is a function. */
  callEx(_context: ExecutionContext, _self: ScriptValue, ..._args: ScriptValue[]): ScriptValue {
    throw this.root.error('TypeError', `${this.toString()} is not a function`)
  }

  /** The `new` operator. A `TypeError` unless the object is a constructor. */
  construct(_context: ExecutionContext, ..._args: ScriptValue[]): ScriptValue {
    throw this.root.error('TypeError', `${this.toString()} is not a constructor`)
  }

  toString(): string {
    return `[object ${this.className}]`
  }

  /** @internal The engine's way to call: metered, and with the arguments left in their array. */
  invoke(self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    const { budget, context } = this.root
    return budget.within(() =>
      this.callEx === base.callEx
        ? this.call(context, ...args)
        : this.callEx(context, self, ...args),
    )
  }

  /** @internal The engine's way to construct. */
  instantiate(args: readonly ScriptValue[]): ScriptValue {
    return this.root.budget.within(() => this.construct(this.root.context, ...args))
  }

  /** @internal `invoke` in a form that can wait, or nothing if the call never has to. */
  startCall(_self: ScriptValue, _args: readonly ScriptValue[]): Task | undefined {
    return undefined
  }

  /** @internal `instantiate` in a form that can wait, or nothing if it never has to. */
  startInstance(_args: readonly ScriptValue[]): Task | undefined {
    return undefined
  }

  /** @internal `get` for a number, which arrays answer without spelling it. */
  getIndex(index: number, flags: number = AccessFlags.None): ScriptValue {
    this.root.budget.step(8)
    return this.get(String(index), flags)
  }

  /** @internal */
  putIndex(index: number, value: ScriptValue, flags: number = AccessFlags.Strict): void {
    this.root.budget.step(12)
    this.put(String(index), value, flags)
  }

  /** @internal */
  hasIndex(index: number): boolean {
    this.root.budget.step(12)
    return this.hasProperty(String(index))
  }

  /** @internal */
  withMembers(members: LazyMembers): this {
    this.#lazy = members
    return this
  }

  /** @internal Puts a complete property into the bag. */
  store(name: string, property: PropertyValue): void {
    this.root.budget.allocate(PROPERTY_BYTES + name.length)
    this.root.budget.step(8)
    this.#openBag().set(name, property)
  }

  /** @internal Assigns to an own, writable data property. */
  protected overwrite(
    _name: string,
    own: PropertyValue,
    value: ScriptValue,
    _strict: boolean,
  ): boolean {
    own.value = value
    return true
  }

  /** Throws a `TypeError`, or returns false. */
  protected refuse(shouldThrow: boolean, message: string): false {
    if (shouldThrow) throw this.root.error('TypeError', message)
    return false
  }

  #openBag(): Map<string, PropertyValue> {
    if (this.#bag === undefined) this.root.budget.allocate(BAG_BYTES)
    return (this.#bag ??= new Map())
  }

  #hasEnumerable(): boolean {
    if (this.#lazy === undefined) return true
    this.root.budget.step(this.#bag?.size ?? 0)
    for (const property of this.#bag?.values() ?? []) if (property.enumerable) return true
    return false
  }
}

const base = EcmaScriptObject.prototype

function* surviving(object: EcmaScriptObject, names: string[]): IterableIterator<string> {
  for (const name of names) if (object.hasProperty(name)) yield name
}
