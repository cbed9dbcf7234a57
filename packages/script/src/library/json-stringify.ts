import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import { ArrayObject } from '../model/exotic/array-object.js'
import { call, type Routine } from '../model/functions/task.js'
import type { GlobalObject } from '../model/global-object.js'
import { isCallable, isObject, type ScriptValue } from '../model/script-value.js'
import { spell, toNumber, toPropertyName, toText } from '../runtime/conversions.js'
import { enumerableNames } from './object.js'
import { TextBuilder } from './text-builder.js'

export function* stringify(
  root: GlobalObject,
  _self: ScriptValue,
  [top, replacer, space]: readonly ScriptValue[],
): Routine {
  const allowed = replacer instanceof ArrayObject ? allowedNames(replacer) : undefined
  const writer = new JsonWriter(
    root,
    isCallable(replacer) ? replacer : undefined,
    allowed,
    gapFor(unwrap(root, space)),
  )
  const value = yield* writer.prepare(root.createObject().addValue('', top), '', top)
  if (value === undefined) return undefined
  yield* writer.write(value, '\n')
  return writer.output.join()
}

function unwrap(root: GlobalObject, value: ScriptValue): ScriptValue {
  if (!isObject(value)) return value
  if (value.className === 'Number') return toNumber(root, value)
  if (value.className === 'String') return toText(root, value)
  return value.className === 'Boolean' ? value.value : value
}

function gapFor(space: ScriptValue): string {
  if (typeof space === 'number') return ' '.repeat(Math.max(Math.min(space, 10), 0))
  return typeof space === 'string' ? space.slice(0, 10) : ''
}

function allowedNames(list: ArrayObject): string[] {
  const names = new Set<string>()
  for (let index = 0, { length } = list; index < length; index++) {
    list.root.budget.step(4)
    const item = list.getIndex(index)
    const kind = isObject(item) ? item.className.toLowerCase() : typeof item
    if (kind === 'string' || kind === 'number') names.add(toPropertyName(list.root, item))
  }
  return [...names]
}

class JsonWriter {
  readonly output: TextBuilder
  readonly #root: GlobalObject
  readonly #replacer: EcmaScriptObject | undefined
  readonly #allowed: readonly string[] | undefined
  readonly #gap: string
  readonly #open = new Set<EcmaScriptObject>()

  constructor(
    root: GlobalObject,
    replacer: EcmaScriptObject | undefined,
    allowed: readonly string[] | undefined,
    gap: string,
  ) {
    this.output = new TextBuilder(root.budget)
    this.#root = root
    this.#replacer = replacer
    this.#allowed = allowed
    this.#gap = gap
  }

  /** The value to write for a property, or `undefined` to leave it out. */
  *prepare(holder: EcmaScriptObject, name: string, value: ScriptValue): Routine {
    this.#root.budget.step(24)
    const toJson = isObject(value) ? value.get('toJSON') : undefined
    // A call is passed up through one generator for each open level.
    if (toJson || this.#replacer) this.#root.budget.step(4 * this.#open.size)
    if (isCallable(toJson)) value = yield call(toJson, value, [name])
    if (this.#replacer) value = yield call(this.#replacer, holder, [name, value])
    return isCallable(value) ? undefined : unwrap(this.#root, value)
  }

  /** `line` is a line break and the indentation of the current level. */
  *write(value: ScriptValue, line: string): Routine<void> {
    const { output } = this
    if (!isObject(value)) return output.add(this.#primitive(value))
    if (this.#open.has(value))
      throw this.#root.error('TypeError', 'Cannot convert a circular structure to JSON')
    this.#root.budget.cap('maxNesting', this.#open.size)
    this.#open.add(value)
    const names =
      value instanceof ArrayObject ? undefined : (this.#allowed ?? enumerableNames(value))
    const length = names?.length ?? Number(value.get('length'))
    const inner = line + this.#gap
    let isEmpty = true
    output.add(names ? '{' : '[')
    for (let index = 0; index < length; index++) {
      const name = names ? names[index]! : String(index)
      const item = yield* this.prepare(value, name, names ? value.get(name) : value.getIndex(index))
      if (names && item === undefined) continue
      if (!isEmpty) output.add(',')
      if (this.#gap) output.add(inner)
      if (names) output.add(this.#primitive(name) + (this.#gap ? ': ' : ':'))
      yield* this.write(item, inner)
      isEmpty = false
    }
    if (this.#gap && !isEmpty) output.add(line)
    output.add(names ? '}' : ']')
    this.#open.delete(value)
  }

  #primitive(value: string | number | boolean | null | undefined): string {
    if (typeof value !== 'string') {
      return typeof value === 'boolean' || Number.isFinite(value)
        ? spell(this.#root, value)
        : 'null'
    }
    this.#root.budget.flatten(value)
    this.#root.budget.step(8 + (value.length >> 1))
    return JSON.stringify(value)
  }
}
