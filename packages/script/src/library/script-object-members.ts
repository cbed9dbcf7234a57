import { copyObject } from '../model/copy-object.js'
import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { NativeFunction } from '../model/functions/native-function.js'
import { call, type Routine } from '../model/functions/task.js'
import { HIDDEN, PropertyValue } from '../model/property-value.js'
import { isCallable, type ScriptValue } from '../model/script-value.js'
import { toObject, toPropertyName } from '../runtime/conversions.js'
import { method, type Members } from './members.js'

/** What every object inherits unless `irScript` is off. */
export const scriptObjectMembers: Members = {
  HasMember: method(1, (root, self, [name]) =>
    toObject(root, self).hasProperty(toPropertyName(root, name)),
  ),
  RemoveMember: method(
    1,
    (root, self, [name]) => void toObject(root, self).delete(toPropertyName(root, name), true),
  ),
  Copy: method(0, (root, self) => copyObject(toObject(root, self))),
}

/** A function that passes a call of `object.name(…)` to `op_MissingMethod`, if that should have it. */
export function missingMethod(object: EcmaScriptObject, name: string): ScriptValue {
  if (object.hasProperty(name)) return undefined
  const handler = object.get('op_MissingMethod')
  if (!isCallable(handler)) return undefined
  return new NativeFunction(object.root, name, 0, {
    routine: (_root, _self, args) => forward(handler, object, name, args),
  })
}

function* forward(
  handler: EcmaScriptObject,
  object: EcmaScriptObject,
  name: string,
  args: readonly ScriptValue[],
): Routine {
  const originalArgs = object.root.createArray(args)
  originalArgs.store('Count', PropertyValue.data(args.length, HIDDEN))
  return yield call(handler, object, [name, originalArgs])
}
