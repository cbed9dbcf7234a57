import { arrayIndex } from '../array-index.js'
import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { FIXED, PropertyValue } from '../property-value.js'

const CHARACTER = { ...FIXED, enumerable: true }

/** A wrapped string, whose characters are read-only properties. */
export class StringObject extends EcmaScriptObject {
  declare value: string

  constructor(root: GlobalObject, text: string, prototype = root.prototypeOf('String')) {
    super(root, prototype)
    root.budget.flatten(text)
    this.className = 'String'
    this.value = text
    this.store('length', PropertyValue.data(text.length, FIXED))
  }

  override get names(): string[] {
    this.root.budget.step(30 * this.value.length)
    return Array.from({ length: this.value.length }, (_, index) => `${index}`).concat(super.names)
  }

  override getOwnProperty(name: string): PropertyValue | undefined {
    const index = arrayIndex(name)
    if (index < 0 || index >= this.value.length) return super.getOwnProperty(name)
    return PropertyValue.data(this.value[index], CHARACTER)
  }
}
