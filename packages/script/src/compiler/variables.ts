import type * as ast from 'acorn'
import type { SourcePosition } from '../errors/source-position.js'
import { AccessFlags } from '../model/access-flags.js'
import type { ErrorType } from '../model/exotic/error-object.js'
import { isObject, type ScriptValue } from '../model/script-value.js'
import { ancestor, UNINITIALIZED, type Frame } from '../runtime/frame.js'
import { unary, type Code, type Expression, type Run } from './code.js'
import type { Context } from './context.js'
import { after } from './control-flow.js'
import type { Binding } from './scope.js'

/** Something that can be assigned. `prepare` finds it once, before any `read` or `write`. */
export interface Reference {
  readonly prepare?: Code<unknown>
  readonly read: Run
  readonly write: (frame: Frame, value: ScriptValue) => void
}

export interface VariableReference extends Reference {
  /** `read` for `typeof`, which lets an unknown name pass. */
  readonly peek: Run
  readonly remove: Run<boolean>
  /** The `this` of a call, when a `with` may supply the name. */
  readonly receiver?: Run
}

interface Use {
  readonly name: string
  readonly position: SourcePosition
  readonly strict: boolean
}

export function assign({ prepare, write }: Reference, value: Expression): Expression {
  const writing = unary(value, (run) => (frame) => {
    const result = run(frame)
    write(frame, result)
    return result
  })
  return after(prepare, writing)
}

export function variableReference(
  node: ast.Identifier,
  context: Context,
  varsOnly = false,
): VariableReference {
  const { name } = node
  const use = { name, position: context.unit.position(node), strict: context.strict }
  const { binding, hops, isDynamic } = context.scope.resolve(name, varsOnly)
  context.unit.cost += (binding ? 0 : 4) + (hops >> 1) + (isDynamic ? 8 * hops : 0)
  const fixed = binding ? slotReference(binding, hops, use) : globalReference(use)
  if (!isDynamic) return fixed

  const ownerSlot = context.scope.temporary()
  const receiverSlot = context.scope.temporary()
  const flags = use.strict ? AccessFlags.Strict : AccessFlags.None
  const readOr =
    (otherwise: Run): Run =>
    (frame) => {
      const owner = frame.slots[ownerSlot]
      return isObject(owner) ? owner.get(name) : otherwise(frame)
    }
  return {
    prepare: {
      run(frame) {
        const found = findHolder(frame, hops, name, varsOnly)
        frame.slots[ownerSlot] = found?.object
        frame.slots[receiverSlot] = found?.isWith ? found.object : undefined
      },
    },
    read: readOr(fixed.read),
    peek: readOr(fixed.peek),
    receiver: (frame) => frame.slots[receiverSlot],
    write(frame, value) {
      const owner = frame.slots[ownerSlot]
      if (!isObject(owner)) return fixed.write(frame, value)
      if (use.strict && !owner.hasProperty(name)) throw notDefined(frame, use)
      owner.put(name, value, flags)
    },
    remove(frame) {
      const owner = frame.slots[ownerSlot]
      return isObject(owner) ? owner.delete(name) : fixed.remove(frame)
    },
  }
}

/** The nearest of `count` frames whose `object` has the name. */
function findHolder(
  frame: Frame,
  count: number,
  name: string,
  varsOnly: boolean,
): Frame | undefined {
  for (; count > 0; count--, frame = frame.parent!) {
    if (!(varsOnly && frame.isWith) && frame.object?.hasProperty(name)) return frame
  }
  return undefined
}

/** The first write to a `let` or `const`, in the scope that declares it. */
export function initializer(name: string, context: Context): Reference['write'] {
  const slot = context.scope.bindings.get(name)?.slot
  if (slot !== undefined) return (frame, value) => void (frame.slots[slot] = value)
  return (frame, value) => {
    // The host's `expose` may have replaced it in the meantime.
    const lexical = frame.root.lexicals?.get(name)
    if (lexical) lexical.value = value
  }
}

function slotReference({ slot, kind }: Binding, hops: number, use: Use): VariableReference {
  const load: Run =
    hops === 0 ? (frame) => frame.slots[slot] : (frame) => ancestor(frame, hops).slots[slot]
  const save: Reference['write'] =
    hops === 0
      ? (frame, value) => void (frame.slots[slot] = value)
      : (frame, value) => void (ancestor(frame, hops).slots[slot] = value)
  const remove = (): boolean => false
  if (kind === 'var') return { read: load, peek: load, write: save, remove }

  const read: Run = (frame) => initialized(frame, ancestor(frame, hops).slots[slot], use)
  const write: Reference['write'] = (frame, value) => {
    read(frame)
    if (kind === 'let') save(frame, value)
    else if (kind === 'const' || use.strict) throw isConstant(frame, use)
  }
  return { read, peek: read, write, remove }
}

function globalReference(use: Use): VariableReference {
  const { name, strict } = use
  const reader =
    (mustExist: boolean): Run =>
    (frame) => {
      const { root } = frame
      const lexical = root.lexicals?.get(name)
      if (lexical !== undefined) return initialized(frame, lexical.value, use)
      const property = root.getProperty(name)
      if (property === undefined && mustExist) throw notDefined(frame, use)
      return property?.read(root)
    }
  return {
    read: name === 'undefined' ? () => undefined : reader(true),
    peek: reader(false),
    write(frame, value) {
      const { root } = frame
      const lexical = root.lexicals?.get(name)
      if (lexical === undefined) {
        if (strict && !root.hasProperty(name)) throw notDefined(frame, use)
        return void root.put(name, value, strict ? AccessFlags.Strict : AccessFlags.None)
      }
      initialized(frame, lexical.value, use)
      if (lexical.constant) throw isConstant(frame, use)
      lexical.value = value
    },
    remove: ({ root }) => !root.lexicals?.has(name) && root.delete(name),
  }
}

function initialized(frame: Frame, value: ScriptValue, use: Use): ScriptValue {
  if (value !== UNINITIALIZED) return value
  throw fault(frame, use, 'ReferenceError', 'is used before its declaration')
}

function notDefined(frame: Frame, use: Use): Error {
  return fault(frame, use, 'ReferenceError', 'is not defined')
}

function isConstant(frame: Frame, use: Use): Error {
  return fault(frame, use, 'TypeError', 'is a constant and cannot be assigned')
}

function fault(frame: Frame, use: Use, type: ErrorType, problem: string): Error {
  frame.budget.position = use.position
  return frame.root.error(type, `${use.name} ${problem}`)
}
