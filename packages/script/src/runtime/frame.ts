import type { ScriptBudget } from '../budget/script-budget.js'
import type { EcmaScriptObject } from '../model/ecma-script-object.js'
import type { GlobalObject } from '../model/global-object.js'
import type { ScriptValue } from '../model/script-value.js'

/**
 * What a `let` or `const` holds before its declaration has run. Every read checks for it, so it
 * never escapes as a value.
 */
export const UNINITIALIZED = Object.freeze({}) as ScriptValue

const NO_OPERANDS: readonly ScriptValue[] = []

/** The variables of one call, or of a block that a closure can outlive. */
export class Frame {
  readonly root: GlobalObject
  readonly budget: ScriptBudget
  readonly parent: Frame | undefined
  readonly self: ScriptValue
  readonly slots: ScriptValue[]
  /** The object of a `with`, or the variables that `eval` has added. */
  object: EcmaScriptObject | undefined = undefined
  isWith = false
  /** The `this` for the callee that has just been evaluated. */
  receiver: ScriptValue = undefined
  /** The operands of the operation that is resuming after a wait. */
  operands = NO_OPERANDS

  constructor(
    root: GlobalObject,
    parent: Frame | undefined,
    self: ScriptValue,
    slots: ScriptValue[],
  ) {
    this.root = root
    this.budget = root.budget
    this.parent = parent
    this.self = self
    this.slots = slots
  }

  /** A frame inside this one. A closure may keep it alive, so it counts as memory. */
  child(template: readonly ScriptValue[]): Frame {
    this.budget.allocate(frameBytes(template))
    return new Frame(this.root, this, this.self, template.slice())
  }
}

export function frameBytes(slots: readonly ScriptValue[]): number {
  return 128 + 8 * slots.length
}

export function ancestor(frame: Frame, hops: number): Frame {
  for (; hops > 0; hops--) frame = frame.parent!
  return frame
}
