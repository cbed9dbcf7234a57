import { copyObject } from './copy-object.js'
import { EcmaScriptObject } from './ecma-script-object.js'
import type { ScriptValue } from './script-value.js'

/**
 * What `{}` and `new` make. Scripts know its methods as `HasMember`, `RemoveMember` and `Copy`, and
 * can give it an `op_MissingMethod(name, originalArgs)` to answer calls of methods that it lacks.
 */
export class ScriptObject extends EcmaScriptObject {
  /** Whether the object has the member, as its own or by inheritance. */
  hasMember(name: string): boolean {
    return this.hasProperty(name)
  }

  /** Removes an own member. It does nothing if there is none, and throws if it is permanent. */
  removeMember(name: string): void {
    this.delete(name, true)
  }

  /** A deep copy that keeps cycles and shared children. Functions and host objects are shared. */
  copy(): ScriptObject {
    return copyObject(this)
  }

  /** Calls a method, or `op_MissingMethod` if the object has no member of that name. */
  callMethod(name: string, ...args: ScriptValue[]): ScriptValue {
    return EcmaScriptObject.callHelper(this.root.context, name, this, args)
  }
}
