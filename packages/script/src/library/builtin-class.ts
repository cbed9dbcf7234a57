import { EcmaScriptObject } from '../model/ecma-script-object.js'
import { functionMembers } from '../model/functions/function-object.js'
import {
  NativeFunction,
  type Native,
  type NativeConstruct,
} from '../model/functions/native-function.js'
import type { BuiltinName, GlobalObject } from '../model/global-object.js'
import type { LazyMembers } from '../model/lazy-members.js'
import { FIXED, HIDDEN, PropertyValue } from '../model/property-value.js'
import { table, type Members } from './members.js'

interface Definition {
  readonly name: BuiltinName
  readonly arity: number
  readonly construct: NativeConstruct
  /** What a call without `new` does. By default, the same. */
  readonly call?: Native
  readonly parent?: BuiltinName
  readonly statics?: Members
  readonly members: Members
  /** For a prototype that is not an ordinary object. */
  readonly createPrototype?: (root: GlobalObject) => EcmaScriptObject
}

/** A constructor and its prototype, described once for all realms. */
export interface BuiltinClass extends Definition {
  readonly constructorTable: LazyMembers
  readonly prototypeTable: LazyMembers
}

export function builtinClass(definition: Definition): BuiltinClass {
  const { name } = definition
  return {
    ...definition,
    constructorTable: table({
      ...Object.fromEntries(functionMembers),
      prototype: ({ root }) => PropertyValue.data(root.prototypeOf(name), FIXED),
      ...definition.statics,
    }),
    prototypeTable: table({
      constructor: ({ root }: EcmaScriptObject) =>
        PropertyValue.data(root.constructorOf(name), HIDDEN),
      ...definition.members,
    }),
  }
}

export function createPrototype(root: GlobalObject, builtin: BuiltinClass): EcmaScriptObject {
  const prototype =
    builtin.createPrototype?.(root) ??
    new EcmaScriptObject(root, root.prototypeOf(builtin.parent ?? 'Object'))
  return prototype.withMembers(builtin.prototypeTable)
}

export function createConstructor(root: GlobalObject, builtin: BuiltinClass): EcmaScriptObject {
  const { name, arity, construct, parent } = builtin
  const call: Native = builtin.call ?? ((_root, _self, args) => construct(root, args))
  const maker = new NativeFunction(
    root,
    name,
    arity,
    { call, construct },
    parent && root.constructorOf(parent),
  )
  return maker.withMembers(builtin.constructorTable)
}
