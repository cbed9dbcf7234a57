import type * as ast from 'acorn'
import type { SourcePosition } from '../errors/source-position.js'
import { AccessFlags } from '../model/access-flags.js'
import { isObject } from '../model/script-value.js'
import { toObject, toPropertyName } from '../runtime/conversions.js'
import {
  elementName,
  getElement,
  getMember,
  putElement,
  putMember,
} from '../runtime/member-access.js'
import { binary, operation, store, unary, type Expression } from './code.js'
import type { Context } from './context.js'
import { after } from './control-flow.js'
import { compileExpression } from './expressions.js'
import { compileLink, type Guards } from './optional-chain.js'
import type { Reference } from './variables.js'

const MEMBER_STEPS = 3

interface Member {
  readonly base: Expression
  readonly key: Expression
  /** The name after a dot. Brackets have none. */
  readonly name: string | undefined
  readonly flags: number
  readonly position: SourcePosition
}

function compileParts(node: ast.MemberExpression, context: Context, guards?: Guards): Member {
  const { property, computed } = node
  const name = !computed && property.type === 'Identifier' ? property.name : undefined
  context.unit.cost += MEMBER_STEPS
  return {
    base: compileLink(node.object, node.optional, context, guards),
    key: name === undefined ? compileExpression(property, context) : { run: () => name },
    name,
    flags: (context.strict ? AccessFlags.Strict : 0) | (computed ? AccessFlags.Indexer : 0),
    position: context.unit.position(property),
  }
}

export function compileMemberRead(
  node: ast.MemberExpression,
  context: Context,
  guards?: Guards,
): Expression {
  const { base, key, name, flags, position } = compileParts(node, context, guards)
  if (name !== undefined) {
    return unary(base, (runBase) => (frame) => {
      const object = runBase(frame)
      frame.budget.position = position
      return isObject(object) ? object.get(name, flags) : getMember(frame.root, object, name, flags)
    })
  }
  return binary(base, key, (runBase, runKey) => (frame) => {
    const object = runBase(frame)
    const index = runKey(frame)
    frame.budget.position = position
    return getElement(frame.root, object, index, flags)
  })
}

/** The callee of a method call. It leaves the call's `this` in `frame.receiver`. */
export function compileMethod(
  node: ast.MemberExpression,
  context: Context,
  guards?: Guards,
): Expression {
  const { base, key, name, flags, position } = compileParts(node, context, guards)
  return binary(base, key, (runBase, runKey) => (frame) => {
    const { root } = frame
    const object = runBase(frame)
    const methodName = name ?? elementName(root, object, runKey(frame))
    frame.budget.position = position
    const method = root.findMethod(object, methodName, flags)
    frame.receiver = object
    return method
  })
}

export function compileMemberWrite(
  node: ast.MemberExpression,
  value: Expression,
  context: Context,
): Expression {
  const { base, key, name, flags, position } = compileParts(node, context)
  return operation([base, key, value], ([runBase, runKey, runValue]) => (frame) => {
    const object = runBase!(frame)
    const index = name ?? runKey!(frame)
    const result = runValue!(frame)
    frame.budget.position = position
    if (name === undefined) putElement(frame.root, object, index, result, flags)
    else putMember(frame.root, object, name, result, flags)
    return result
  })
}

export function compileMemberDelete(
  node: ast.MemberExpression,
  context: Context,
  guards?: Guards,
): Expression {
  const { base, key, position } = compileParts(node, context, guards)
  context.unit.cost += 12
  return binary(base, key, (runBase, runKey) => (frame) => {
    const object = runBase(frame)
    const index = runKey(frame)
    frame.budget.position = position
    return toObject(frame.root, object).delete(toPropertyName(frame.root, index), context.strict)
  })
}

/** For `+=`, `++` and the like, which evaluate the base and the key only once. */
export function memberReference(node: ast.MemberExpression, context: Context): Reference {
  const { base, key, flags, position } = compileParts(node, context)
  const baseSlot = context.scope.temporary()
  const keySlot = context.scope.temporary()
  context.unit.cost += MEMBER_STEPS
  return {
    prepare: after(store(baseSlot, base), store(keySlot, key)),
    read({ root, budget, slots }) {
      budget.position = position
      if (isObject(slots[keySlot]))
        slots[keySlot] = elementName(root, slots[baseSlot], slots[keySlot])
      return getElement(root, slots[baseSlot], slots[keySlot], flags)
    },
    write({ root, budget, slots }, value) {
      budget.position = position
      putElement(root, slots[baseSlot], slots[keySlot], value, flags)
    },
  }
}
