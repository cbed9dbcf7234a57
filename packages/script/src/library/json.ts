import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { call, type Routine } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMembers } from '../model/lazy-members.js'
import { PropertyValue } from '../model/property-value.js'
import {
  isCallable,
  isObject,
  type ScriptPrimitive,
  type ScriptValue,
} from '../model/script-value.js'
import { toText } from '../runtime/conversions.js'
import { viaHost } from './host-library.js'
import { stringify } from './json-stringify.js'
import { routine, table } from './members.js'
import { enumerableNames } from './object.js'

type Json = ScriptPrimitive | Json[] | { [name: string]: Json }

function build(root: GlobalObject, json: Json, depth: number): ScriptValue {
  if (typeof json !== 'object' || json === null) return json
  root.budget.cap('maxNesting', depth)
  root.budget.step(20)
  if (Array.isArray(json))
    return new ArrayObject(
      root,
      json.map((item) => build(root, item, depth + 1)),
    )
  const object = root.createObject()
  for (const [name, item] of Object.entries(json)) {
    root.budget.cap('maxKeyLength', name.length)
    object.addValue(name, build(root, item, depth + 1))
  }
  return object
}

function* revive(
  holder: EcmaScriptObject,
  name: string,
  reviver: EcmaScriptObject,
  depth: number,
): Routine {
  const { budget } = holder.root
  budget.step(24 + 4 * depth)
  const value = holder.get(name)
  if (isObject(value)) {
    budget.cap('maxNesting', depth)
    const names = value instanceof ArrayObject ? undefined : enumerableNames(value)
    const length = names?.length ?? Number(value.get('length'))
    for (let index = 0; index < length; index++) {
      const key = names?.[index] ?? String(index)
      const item = yield* revive(value, key, reviver, depth + 1)
      if (item === undefined) value.delete(key)
      else value.defineOwnProperty(key, PropertyValue.data(item), false)
    }
  }
  return yield call(reviver, holder, [name, value])
}

export const jsonMembers: LazyMembers = table({
  parse: routine(2, function* (root, _self, [source, reviver]) {
    const text = toText(root, source)
    root.budget.step(40 + 3 * text.length)
    root.budget.allocate(8 * text.length)
    const value = build(
      root,
      viaHost<Json>(root, () => JSON.parse(text)),
      0,
    )
    return isCallable(reviver)
      ? yield* revive(root.createObject().addValue('', value), '', reviver, 0)
      : value
  }),
  stringify: routine(3, stringify),
})
