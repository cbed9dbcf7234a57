import { ArrayObject } from '../model/exotic/array-object.js'
import { call, type Routine } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import type { LazyMember } from '../model/lazy-members.js'
import type { ScriptValue } from '../model/script-value.js'
import { lengthOf, toCallable, toObject } from '../runtime/conversions.js'
import { routine, type Members } from './members.js'

export function arrayOfLength(root: GlobalObject, length: number): ArrayObject {
  const array = new ArrayObject(root)
  if (length !== 0) array.put('length', length)
  return array
}

/** What one method does with the answers of its callback. */
interface Collector {
  /** Returns true to stop early. */
  take(answer: ScriptValue, item: ScriptValue, index: number): boolean | void
  result(): ScriptValue
}

/** A method that passes each element to a callback. The newer ones do not skip holes. */
function iteration(
  start: (root: GlobalObject, length: number) => Collector,
  { visitsHoles = false, backwards = false } = {},
): LazyMember {
  return routine(1, function* (root, self, args) {
    const object = toObject(root, self)
    const length = lengthOf(object)
    const callback = toCallable(root, args[0], 'The callback')
    const collector = start(root, length)
    for (let turn = 0; turn < length; turn++) {
      const index = backwards ? length - 1 - turn : turn
      if (!visitsHoles && !object.hasIndex(index)) continue
      const item = object.getIndex(index)
      if (collector.take(yield call(callback, args[1], [item, index, object]), item, index)) break
    }
    return collector.result()
  })
}

/** Stops at the first answer that is as `wanted`, and gives what `found` makes of that element. */
function search(
  wanted: boolean,
  otherwise: ScriptValue,
  found: (item: ScriptValue, index: number) => ScriptValue,
): () => Collector {
  return () => {
    let result = otherwise
    return {
      take(answer, item, index) {
        if (Boolean(answer) === wanted) result = found(item, index)
        return Boolean(answer) === wanted
      },
      result: () => result,
    }
  }
}

function gather(
  add: (array: ArrayObject, answer: ScriptValue, item: ScriptValue) => void,
): (root: GlobalObject) => Collector {
  return (root) => {
    const array = new ArrayObject(root)
    return { take: (answer, item) => add(array, answer, item), result: () => array }
  }
}

/** Appends a value, or the elements of an array down to `levels`. */
export function appendFlat(
  target: ArrayObject,
  value: ScriptValue,
  levels: number,
  depth = 0,
): void {
  if (levels < 1 || !(value instanceof ArrayObject)) return target.addElement(target.length, value)
  target.root.budget.cap('maxNesting', depth)
  for (let index = 0, { length } = value; index < length; index++) {
    target.root.budget.step(3)
    if (value.hasIndex(index)) appendFlat(target, value.getIndex(index), levels - 1, depth + 1)
  }
}

function* fold(
  root: GlobalObject,
  self: ScriptValue,
  args: readonly ScriptValue[],
  backwards: boolean,
): Routine {
  const object = toObject(root, self)
  const length = lengthOf(object)
  const callback = toCallable(root, args[0], 'The callback')
  let hasTotal = args.length > 1
  let total = args[1]
  for (let turn = 0; turn < length; turn++) {
    const index = backwards ? length - 1 - turn : turn
    if (!object.hasIndex(index)) continue
    const item = object.getIndex(index)
    total = hasTotal ? yield call(callback, undefined, [total, item, index, object]) : item
    hasTotal = true
  }
  if (hasTotal) return total
  throw root.error('TypeError', 'Cannot reduce an empty array with no initial value')
}

const firstItem = search(true, undefined, (item) => item)
const firstIndex = search(true, -1, (_item, index) => index)

export const iterationMembers: Members = {
  forEach: iteration(() => ({ take: () => false, result: () => undefined })),
  every: iteration(search(false, true, () => false)),
  some: iteration(search(true, false, () => true)),
  find: iteration(firstItem, { visitsHoles: true }),
  findIndex: iteration(firstIndex, { visitsHoles: true }),
  findLast: iteration(firstItem, { visitsHoles: true, backwards: true }),
  findLastIndex: iteration(firstIndex, { visitsHoles: true, backwards: true }),
  map: iteration((root, length) => {
    const array = arrayOfLength(root, length)
    return { take: (answer, _item, index) => array.addElement(index, answer), result: () => array }
  }),
  filter: iteration(
    gather((array, answer, item) => answer && array.addElement(array.length, item)),
  ),
  flatMap: iteration(gather((array, answer) => appendFlat(array, answer, 1))),
  reduce: routine(1, (root, self, args) => fold(root, self, args, false)),
  reduceRight: routine(1, (root, self, args) => fold(root, self, args, true)),
}
