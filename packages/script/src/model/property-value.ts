import type { EcmaScriptObject } from './ecma-script-object.js'
import type { ScriptValue } from './script-value.js'

/** The fields of a descriptor. One that is left out is absent, which differs from `undefined`. */
export interface PropertyFields {
  value?: ScriptValue
  get?: EcmaScriptObject | undefined
  set?: EcmaScriptObject | undefined
  writable?: boolean
  enumerable?: boolean
  configurable?: boolean
}

/** A property, or a descriptor that gives some of a property's fields. */
export class PropertyValue {
  value: ScriptValue = undefined
  get: EcmaScriptObject | undefined = undefined
  set: EcmaScriptObject | undefined = undefined
  writable: boolean | undefined = undefined
  enumerable: boolean | undefined = undefined
  configurable: boolean | undefined = undefined
  /** With `hasGet` and `hasSet`, tells an absent field from one that is `undefined`. */
  hasValue = false
  hasGet = false
  hasSet = false

  constructor(fields?: PropertyFields) {
    if (fields === undefined) return
    this.value = fields.value
    this.get = fields.get
    this.set = fields.set
    this.writable = fields.writable
    this.enumerable = fields.enumerable
    this.configurable = fields.configurable
    this.hasValue = 'value' in fields
    this.hasGet = 'get' in fields
    this.hasSet = 'set' in fields
  }

  /** A data property. Its attributes are true unless they are turned off, as after an assignment. */
  static data(
    value: ScriptValue,
    attributes?: Pick<PropertyFields, 'writable' | 'enumerable' | 'configurable'>,
  ): PropertyValue {
    const property = new PropertyValue()
    property.value = value
    property.hasValue = true
    property.writable = attributes?.writable ?? true
    property.enumerable = attributes?.enumerable ?? true
    property.configurable = attributes?.configurable ?? true
    return property
  }

  get isAccessor(): boolean {
    return this.hasGet || this.hasSet
  }

  get isData(): boolean {
    return this.hasValue || this.writable !== undefined
  }

  /** @internal The value, from the getter if there is one. */
  read(receiver: ScriptValue): ScriptValue {
    return this.get === undefined ? this.value : this.get.invoke(receiver, [])
  }

  /** @internal A new property with this descriptor's fields, and defaults for the rest. */
  completed(): PropertyValue {
    const property = PropertyValue.data(undefined, FIXED)
    property.merge(this)
    return property
  }

  /** @internal Whether ECMAScript lets this property be redefined so. */
  accepts(change: PropertyValue): boolean {
    if (this.configurable) return true
    if (change.configurable) return false
    if (change.enumerable !== undefined && change.enumerable !== this.enumerable) return false
    if (this.isAccessor) {
      if (change.isData || (change.hasGet && change.get !== this.get)) return false
      return !change.hasSet || change.set === this.set
    }
    if (change.isAccessor) return false
    if (this.writable) return true
    return !change.writable && (!change.hasValue || Object.is(change.value, this.value))
  }

  /** @internal */
  merge(change: PropertyValue): void {
    const { isAccessor } = change
    if (isAccessor ? !this.isAccessor : change.isData && this.isAccessor) {
      this.value = this.get = this.set = undefined
      this.hasGet = this.hasSet = isAccessor
      this.hasValue = !isAccessor
      this.writable = isAccessor ? undefined : false
    }
    if (change.hasValue) this.value = change.value
    if (change.hasGet) this.get = change.get
    if (change.hasSet) this.set = change.set
    this.writable = change.writable ?? this.writable
    this.enumerable = change.enumerable ?? this.enumerable
    this.configurable = change.configurable ?? this.configurable
  }
}

/** The attributes that ECMAScript gives to the different sorts of built-in property. */
export const FIXED = { writable: false, enumerable: false, configurable: false }
export const HIDDEN = { writable: true, enumerable: false, configurable: true }
export const PERMANENT = { writable: true, enumerable: false, configurable: false }
export const READ_ONLY = { writable: false, enumerable: false, configurable: true }
