import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { call } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import { isCallable, type ScriptValue } from '../model/script-value.js'
import {
  lengthOf,
  toCallable,
  toInteger,
  toObject,
  toOffset,
  toText,
} from '../runtime/conversions.js'
import { getMember } from '../runtime/member-access.js'
import { strictEquals } from '../runtime/operators.js'
import { toSequence } from '../runtime/to-sequence.js'
import { appendFlat, arrayOfLength, iterationMembers } from './array-iteration.js'
import { copyRange, mutationMembers } from './array-mutation.js'
import { builtinClass, type BuiltinClass } from './builtin-class.js'
import { method, routine } from './members.js'
import { objectToString } from './object.js'
import { TextBuilder } from './text-builder.js'

/** The arrays being joined. One that contains itself is left empty there, as in browsers. */
const joining = new Set<EcmaScriptObject>()

function join(
  root: GlobalObject,
  self: ScriptValue,
  separator: ScriptValue,
  show: (item: ScriptValue) => ScriptValue,
): string {
  const object = toObject(root, self)
  const length = lengthOf(object)
  const glue = separator === undefined ? ',' : toText(root, separator)
  if (joining.has(object)) return ''
  root.budget.step(20)
  joining.add(object)
  try {
    const text = new TextBuilder(root.budget)
    for (let index = 0; index < length; index++) {
      const item = object.getIndex(index)
      text.add(item == null ? '' : toText(root, show(item)))
    }
    return text.join(glue)
  } finally {
    joining.delete(object)
  }
}

function holdsAt(object: EcmaScriptObject, index: number, wanted: ScriptValue): boolean {
  object.root.budget.step(2)
  return object.hasIndex(index) && strictEquals(object.root, object.getIndex(index), wanted)
}

export const arrayClass: BuiltinClass = builtinClass({
  name: 'Array',
  arity: 1,
  construct: (root, args) =>
    args.length === 1 && typeof args[0] === 'number'
      ? arrayOfLength(root, args[0])
      : root.createArray(args),
  createPrototype: (root) => new ArrayObject(root, [], root.objectPrototype),
  statics: {
    isArray: method(1, (_root, _self, [value]) => value instanceof ArrayObject),
    of: method(0, (root, _self, items) => root.createArray(items)),
    from: routine(1, function* (root, _self, [items, mapper, receiver]) {
      const callback = mapper === undefined ? undefined : toCallable(root, mapper, 'The callback')
      const source = typeof items === 'string' ? toSequence(root, items) : toObject(root, items)
      const array = arrayOfLength(root, lengthOf(source))
      for (let index = 0; index < array.length; index++) {
        root.budget.step(2)
        const item = source.getIndex(index)
        array.addElement(index, callback ? yield call(callback, receiver, [item, index]) : item)
      }
      return array
    }),
  },
  members: {
    ...iterationMembers,
    ...mutationMembers,
    toString: method(0, (root, self, args) => {
      const object = toObject(root, self)
      const joiner = object.get('join')
      return isCallable(joiner) ? joiner.invoke(object, []) : objectToString(root, object, args)
    }),
    toLocaleString: method(0, (root, self) =>
      join(root, self, ',', (item) =>
        toCallable(root, getMember(root, item, 'toLocaleString', 0), 'toLocaleString').invoke(
          item,
          [],
        ),
      ),
    ),
    join: method(1, (root, self, [separator]) => join(root, self, separator, (item) => item)),
    concat: method(1, (root, self, args) => {
      const result = new ArrayObject(root)
      let length = 0
      for (const part of [toObject(root, self), ...args]) {
        if (!(part instanceof ArrayObject)) {
          result.addElement(length++, part)
          continue
        }
        for (let index = 0, count = part.length; index < count; index++, length++) {
          root.budget.step(2)
          if (part.hasIndex(index)) result.addElement(length, part.getIndex(index))
        }
      }
      if (length !== result.length) result.put('length', length)
      return result
    }),
    slice: method(2, (root, self, [from, to]) => {
      const object = toObject(root, self)
      const length = lengthOf(object)
      const start = toOffset(root, from, length)
      return copyRange(object, start, Math.max(toOffset(root, to, length, length) - start, 0))
    }),
    flat: method(0, (root, self, [depth]) => {
      const object = toObject(root, self)
      const items = copyRange(object, 0, lengthOf(object))
      const result = new ArrayObject(root)
      appendFlat(result, items, 1 + (depth === undefined ? 1 : Math.max(toInteger(root, depth), 0)))
      return result
    }),
    at: method(1, (root, self, [position]) => {
      const object = toObject(root, self)
      const length = lengthOf(object)
      const offset = toInteger(root, position)
      return offset < -length || offset >= length
        ? undefined
        : object.getIndex(offset < 0 ? length + offset : offset)
    }),
    indexOf: method(1, (root, self, [wanted, from]) => {
      const object = toObject(root, self)
      const length = lengthOf(object)
      for (let index = length && toOffset(root, from, length); index < length; index++) {
        if (holdsAt(object, index, wanted)) return index
      }
      return -1
    }),
    lastIndexOf: method(1, (root, self, args) => {
      const object = toObject(root, self)
      const length = lengthOf(object)
      const from = length > 0 && args.length > 1 ? toInteger(root, args[1]) : -1
      for (let index = from < 0 ? length + from : Math.min(from, length - 1); index >= 0; index--) {
        if (holdsAt(object, index, args[0])) return index
      }
      return -1
    }),
    includes: method(1, (root, self, [wanted, from]) => {
      const object = toObject(root, self)
      const length = lengthOf(object)
      for (let index = length && toOffset(root, from, length); index < length; index++) {
        root.budget.step(2)
        const item = object.getIndex(index)
        if (strictEquals(root, item, wanted) || (Number.isNaN(item) && Number.isNaN(wanted)))
          return true
      }
      return false
    }),
  },
})
