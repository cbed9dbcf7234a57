import type { Pattern } from '../../regexp/compile-pattern.js'
import { EcmaScriptObject } from '../ecma-script-object.js'
import type { GlobalObject } from '../global-object.js'
import { PERMANENT, PropertyValue } from '../property-value.js'

export class RegExpObject extends EcmaScriptObject {
  readonly pattern: Pattern

  constructor(root: GlobalObject, pattern: Pattern) {
    super(root, root.prototypeOf('RegExp'))
    this.className = 'RegExp'
    this.pattern = pattern
    this.store('lastIndex', PropertyValue.data(0, PERMANENT))
  }
}
