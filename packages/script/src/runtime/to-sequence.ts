import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import type { GlobalObject } from '../model/global-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'

/** What `for…of` walks: an array, `arguments`, or the code points of a string. */
export function toSequence(root: GlobalObject, value: ScriptValue): EcmaScriptObject {
  if (isObject(value) && (value instanceof ArrayObject || value.className === 'Arguments'))
    return value
  const text = isObject(value) ? value.value : value
  if (typeof text !== 'string')
    throw root.error('TypeError', 'Expected an array or a string to iterate over')
  root.budget.flatten(text)
  root.budget.step(2 * text.length)
  return new ArrayObject(root, [...text])
}
