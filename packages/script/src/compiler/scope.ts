import type { ScriptValue } from '../model/script-value.js'
import { UNINITIALIZED } from '../runtime/frame.js'
import type { Run } from './code.js'

export interface Binding {
  readonly slot: number
  /** `callee` is the name of a function expression, seen from inside. */
  readonly kind: 'var' | 'let' | 'const' | 'callee'
}

export interface Resolution {
  /** None for a global. */
  readonly binding: Binding | undefined
  readonly hops: number
  /** Whether the `object` of a frame on the way may turn out to have the name. */
  readonly isDynamic: boolean
}

/**
 * The names of a function or block, each with its slot. A block that no closure can outlive has no
 * frame of its own, and borrows slots from the frame around it.
 */
export class Scope {
  readonly parent: Scope | undefined
  readonly kind: 'function' | 'block' | 'with'
  readonly ownsFrame: boolean
  readonly bindings = new Map<string, Binding>()
  /** The slots of a new frame. It grows until the scope has been compiled. */
  readonly template: ScriptValue[]
  /** Whether `with` or `eval` can bring in names at run time. */
  isDynamic: boolean

  constructor(parent: Scope | undefined, kind: Scope['kind'], ownsFrame = true) {
    this.parent = parent
    this.kind = kind
    this.ownsFrame = ownsFrame
    this.isDynamic = kind === 'with'
    this.template = ownsFrame ? [] : parent!.template
  }

  block(ownsFrame: boolean): Scope {
    return new Scope(this, 'block', ownsFrame)
  }

  declare(name: string, kind: Binding['kind']): Binding {
    let binding = this.bindings.get(name)
    if (binding === undefined) {
      const initial = kind === 'let' || kind === 'const' ? UNINITIALIZED : undefined
      this.bindings.set(name, (binding = { slot: this.template.push(initial) - 1, kind }))
    }
    return binding
  }

  /** A slot of the current frame for an intermediate value. */
  temporary(): number {
    return this.template.push(undefined) - 1
  }

  /** Reads, from inside this scope, a temporary of its parent. */
  outerSlot(slot: number): Run {
    return this.ownsFrame ? (frame) => frame.parent!.slots[slot] : (frame) => frame.slots[slot]
  }

  /** With `varsOnly`, blocks and `with` are passed over, as a hoisted declaration does. */
  resolve(name: string, varsOnly = false, hops = 0, isDynamic = false): Resolution {
    if (!varsOnly || this.kind === 'function') {
      const binding = this.bindings.get(name)
      if (binding) return { binding, hops, isDynamic }
      isDynamic ||= this.isDynamic
    }
    if (this.parent === undefined) return { binding: undefined, hops, isDynamic }
    return this.parent.resolve(name, varsOnly, hops + Number(this.ownsFrame), isDynamic)
  }
}
