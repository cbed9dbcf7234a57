import { NativeFunction, type Native } from '../model/functions/native-function.js'
import type { Routine } from '../model/functions/task.js'
import type { LazyMember, LazyMembers } from '../model/lazy-members.js'
import { FIXED, HIDDEN, PropertyValue } from '../model/property-value.js'
import type { ScriptPrimitive } from '../model/script-value.js'

// The words in which the library's tables are written. No member is enumerable.

export type Members = Readonly<Record<string, LazyMember>>

export function table(members: Members): LazyMembers {
  return new Map(Object.entries(members))
}

export function method(arity: number, call: Native): LazyMember {
  return ({ root }, name) =>
    PropertyValue.data(new NativeFunction(root, name, arity, { call }), HIDDEN)
}

/** A method that calls back into the script, where the callback may wait. */
export function routine(arity: number, body: Native<Routine>): LazyMember {
  return ({ root }, name) =>
    PropertyValue.data(new NativeFunction(root, name, arity, { routine: body }), HIDDEN)
}

export function getter(call: Native): LazyMember {
  return ({ root }, name) => {
    const get = new NativeFunction(root, `get ${name}`, 0, { call })
    return new PropertyValue({ get, set: undefined, enumerable: false, configurable: true })
  }
}

export function constant(value: ScriptPrimitive): LazyMember {
  return () => PropertyValue.data(value, FIXED)
}

/** One member for each name. */
export function each<Name extends string>(
  names: readonly Name[],
  make: (name: Name) => LazyMember,
): Members {
  return Object.fromEntries(names.map((name) => [name, make(name)]))
}
