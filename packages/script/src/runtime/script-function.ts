import type { Statement } from '../compiler/code.js'
import { ArgumentsObject } from '../model/exotic/arguments-object.js'
import { FunctionObject, functionMembers } from '../model/functions/function-object.js'
import { call, type Task } from '../model/functions/task.js'
import type { LazyMember, LazyMembers } from '../model/lazy-members.js'
import { FIXED, HIDDEN, PERMANENT, PropertyValue } from '../model/property-value.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { toObject } from './conversions.js'
import { forbiddenProperty } from './forbidden-property.js'
import { Frame, frameBytes } from './frame.js'

/** A compiled function. It belongs to no realm. */
export interface FunctionCode {
  readonly name: string
  readonly sourceText: string
  readonly kind: 'function' | 'arrow' | 'accessor'
  readonly strict: boolean
  /** The slots of a new frame. */
  readonly template: readonly ScriptValue[]
  /** The slot of each parameter. */
  readonly parameters: readonly number[]
  /** The slot that each element of `arguments` is an alias of. */
  readonly aliases: readonly (number | undefined)[]
  readonly argumentsSlot: number | undefined
  /** Where a named function expression finds itself. */
  readonly calleeSlot: number | undefined
  /** Whether a closure can keep the frame alive. */
  readonly isCaptured: boolean
  readonly body: Statement
}

const prototypeMember: LazyMember = (owner) => {
  const prototype = owner.root.createObject()
  prototype.store('constructor', PropertyValue.data(owner, HIDDEN))
  return PropertyValue.data(prototype, PERMANENT)
}
const strictMembers: LazyMembers = new Map([...functionMembers, ['prototype', prototypeMember]])
// A sloppy function may be asked for these. It gives nothing away about who called it.
const sloppyMembers: LazyMembers = new Map<string, LazyMember>([
  ...strictMembers,
  ['arguments', () => PropertyValue.data(null, FIXED)],
  ['caller', () => PropertyValue.data(undefined, FIXED)],
])

/** A function that a script wrote: its code, and the frame that it closes over. */
export class ScriptFunction extends FunctionObject {
  readonly #code: FunctionCode
  readonly #outer: Frame

  constructor(code: FunctionCode, outer: Frame) {
    super(outer.root, code.name, code.parameters.length)
    this.#code = code
    this.#outer = outer
    if (code.kind === 'function') this.withMembers(code.strict ? strictMembers : sloppyMembers)
  }

  override get sourceText(): string {
    return this.#code.sourceText
  }

  protected execute(self: ScriptValue, args: readonly ScriptValue[]): ScriptValue {
    return this.#code.body.run(this.#openFrame(self, args))?.value
  }

  override startCall(self: ScriptValue, args: readonly ScriptValue[]): Task | undefined {
    const { task } = this.#code.body
    return task && this.#resume(task, self, args)
  }

  override instantiate(args: readonly ScriptValue[]): ScriptValue {
    if (this.#code.kind !== 'function') return super.instantiate(args)
    const instance = this.#newInstance()
    const result = this.invoke(instance, args)
    return isObject(result) ? result : instance
  }

  override startInstance(args: readonly ScriptValue[]): Task | undefined {
    return this.#code.kind === 'function' && this.#code.body.task ? this.#build(args) : undefined
  }

  *#resume(
    task: NonNullable<Statement['task']>,
    self: ScriptValue,
    args: readonly ScriptValue[],
  ): Task {
    return (yield* task(this.#openFrame(self, args)))?.value
  }

  *#build(args: readonly ScriptValue[]): Task {
    const instance = this.#newInstance()
    const result = yield call(this, instance, args)
    return isObject(result) ? result : instance
  }

  #newInstance(): ScriptValue {
    const prototype = this.get('prototype')
    return this.root.createObject(isObject(prototype) ? prototype : undefined)
  }

  #openFrame(self: ScriptValue, args: readonly ScriptValue[]): Frame {
    const { root } = this
    const code = this.#code
    const { parameters, template } = code
    if (code.kind === 'arrow') self = this.#outer.self
    else if (!code.strict) self = self == null ? root : toObject(root, self)
    root.budget.step(parameters.length + (template.length >> 2))
    if (code.isCaptured) root.budget.allocate(frameBytes(template))
    const slots = template.slice()
    for (let index = 0; index < parameters.length; index++) slots[parameters[index]!] = args[index]
    if (code.calleeSlot !== undefined) slots[code.calleeSlot] = this
    if (code.argumentsSlot !== undefined) slots[code.argumentsSlot] = this.#arguments(args, slots)
    return new Frame(root, this.#outer, self, slots)
  }

  #arguments(args: readonly ScriptValue[], slots: ScriptValue[]): ArgumentsObject {
    const object = new ArgumentsObject(this.root, args, slots, this.#code.aliases)
    object.store(
      'callee',
      this.#code.strict ? forbiddenProperty(this.root, false) : PropertyValue.data(this, HIDDEN),
    )
    return object
  }
}
