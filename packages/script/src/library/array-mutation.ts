import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { call, type Routine } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import type { ScriptValue } from '../model/script-value.js'
import {
  lengthOf,
  toCallable,
  toInteger,
  toNumber,
  toObject,
  toOffset,
  toText,
} from '../runtime/conversions.js'
import { compare } from '../runtime/operators.js'
import { arrayOfLength } from './array-iteration.js'
import { method, routine, type Members } from './members.js'

function removeIndex(object: EcmaScriptObject, index: number): void {
  object.root.budget.step(12)
  object.delete(String(index), true)
}

/** Replaces `count` elements at `start` with `items`, and returns the new length. */
function replaceRange(
  object: EcmaScriptObject,
  length: number,
  start: number,
  count: number,
  items: readonly ScriptValue[],
): number {
  const growth = items.length - count
  if (length + growth > Number.MAX_SAFE_INTEGER)
    throw object.root.error('TypeError', 'The array would be too long')
  if (object instanceof ArrayObject && object.trySplice(length, start, count, items))
    return length + growth
  const moves = growth === 0 ? 0 : length - start - count
  for (let turn = 0; turn < moves; turn++) {
    const from = growth > 0 ? length - 1 - turn : start + count + turn
    object.root.budget.step(2)
    if (object.hasIndex(from)) object.putIndex(from + growth, object.getIndex(from))
    else removeIndex(object, from + growth)
  }
  for (let index = length - 1; index >= length + growth; index--) removeIndex(object, index)
  items.forEach((item, offset) => object.putIndex(start + offset, item))
  object.put('length', length + growth)
  return length + growth
}

/** A new array of `count` elements from `start`, holes and all. */
export function copyRange(object: EcmaScriptObject, start: number, count: number): ArrayObject {
  const copy = arrayOfLength(object.root, count)
  for (let offset = 0; offset < count; offset++) {
    object.root.budget.step(2)
    if (object.hasIndex(start + offset)) copy.addElement(offset, object.getIndex(start + offset))
  }
  return copy
}

function removeOne(object: EcmaScriptObject, fromEnd: boolean): ScriptValue {
  const length = lengthOf(object)
  if (length === 0) return void object.put('length', 0)
  const index = fromEnd ? length - 1 : 0
  const item = object.getIndex(index)
  replaceRange(object, length, index, 1, [])
  return item
}

/** A stable merge sort, in which the comparator may wait. */
function* sorted(
  root: GlobalObject,
  items: ScriptValue[],
  comparator: EcmaScriptObject | undefined,
): Routine<ScriptValue[]> {
  let source = items
  let target = items.slice()
  for (let width = 1; width < items.length; width *= 2) {
    for (let start = 0; start < items.length; start += 2 * width) {
      const middle = Math.min(start + width, items.length)
      const end = Math.min(middle + width, items.length)
      for (let left = start, right = middle, index = start; index < end; index++) {
        root.budget.step(2)
        let takesRight = left === middle
        if (left < middle && right < end) {
          const pair = [source[left], source[right]]
          const order = comparator
            ? toNumber(root, yield call(comparator, undefined, pair))
            : compare(root, toText(root, pair[0]), toText(root, pair[1]))
          takesRight = order > 0
        }
        target[index] = source[takesRight ? right++ : left++]
      }
    }
    ;[source, target] = [target, source]
  }
  return source
}

export const mutationMembers: Members = {
  push: method(1, (root, self, items) => {
    const object = toObject(root, self)
    const length = lengthOf(object)
    return replaceRange(object, length, length, 0, items)
  }),
  unshift: method(1, (root, self, items) => {
    const object = toObject(root, self)
    return replaceRange(object, lengthOf(object), 0, 0, items)
  }),
  pop: method(0, (root, self) => removeOne(toObject(root, self), true)),
  shift: method(0, (root, self) => removeOne(toObject(root, self), false)),
  splice: method(2, (root, self, args) => {
    const object = toObject(root, self)
    const length = lengthOf(object)
    const start = toOffset(root, args[0], length)
    const wanted = args.length === 1 ? length : toInteger(root, args[1])
    const count = Math.min(Math.max(wanted, 0), length - start)
    const removed = copyRange(object, start, count)
    replaceRange(object, length, start, count, args.slice(2))
    return removed
  }),
  reverse: method(0, (root, self) => {
    const object = toObject(root, self)
    const read = (index: number): [ScriptValue] | undefined =>
      object.hasIndex(index) ? [object.getIndex(index)] : undefined
    const write = (index: number, cell: [ScriptValue] | undefined): void =>
      cell ? object.putIndex(index, cell[0]) : removeIndex(object, index)
    for (let low = 0, high = lengthOf(object) - 1; low < high; low++, high--) {
      root.budget.step(6)
      const lower = read(low)
      write(low, read(high))
      write(high, lower)
    }
    return object
  }),
  fill: method(1, (root, self, [value, from, to]) => {
    const object = toObject(root, self)
    const length = lengthOf(object)
    const start = toOffset(root, from, length)
    for (let index = start, end = toOffset(root, to, length, length); index < end; index++) {
      root.budget.step(1)
      object.putIndex(index, value)
    }
    return object
  }),
  sort: routine(1, function* (root, self, [order]) {
    const comparator = order === undefined ? undefined : toCallable(root, order, 'The comparator')
    const object = toObject(root, self)
    const length = lengthOf(object)
    const items: ScriptValue[] = []
    let count = 0
    for (let index = 0; index < length; index++) {
      root.budget.step(2)
      if (!object.hasIndex(index)) continue
      const item = object.getIndex(index)
      if (item !== undefined) items.push(item)
      count++
    }
    root.budget.allocate(16 * items.length)
    const result = yield* sorted(root, items, comparator)
    // Past the end of `result` come the undefined elements, and then the holes.
    for (let index = 0; index < count; index++) object.putIndex(index, result[index])
    for (let index = count; index < length; index++) removeIndex(object, index)
    return object
  }),
}
