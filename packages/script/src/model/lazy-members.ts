import type { EcmaScriptObject } from './ecma-script-object.js'
import type { PropertyValue } from './property-value.js'

/**
 * Properties that are made when first asked for. One table serves every realm, which is why a new
 * realm costs next to nothing.
 */
export type LazyMembers = ReadonlyMap<string, LazyMember>
export type LazyMember = (owner: EcmaScriptObject, name: string) => PropertyValue

/** A bag with all the lazy members made, in the table's order and ahead of later additions. */
export function fillBag(
  owner: EcmaScriptObject,
  members: LazyMembers,
  bag: ReadonlyMap<string, PropertyValue> | undefined,
): Map<string, PropertyValue> {
  const full = new Map<string, PropertyValue>()
  for (const [name, make] of members) full.set(name, bag?.get(name) ?? make(owner, name))
  for (const [name, property] of bag ?? []) full.set(name, property)
  return full
}
