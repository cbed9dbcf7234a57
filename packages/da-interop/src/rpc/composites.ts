import { describeValue } from '@valise/protocol/internal'
import { misplaced, type RpcType, type ValueOf } from './rpc-type.js'
import { quote } from './scalars.js'

export type Members = Readonly<Record<string, RpcType<unknown>>>
export type ValuesOf<M extends Members> = { readonly [Name in keyof M]: ValueOf<M[Name]> }

/** One of several structs, told apart by `__type`. */
export type StructOf<Kinds extends Record<string, Members>> = {
  [Name in keyof Kinds]: ValuesOf<Kinds[Name]> & { readonly __type: Name }
}[keyof Kinds]

/** Values one after another, as a method's parameters and a struct's fields are. */
export function sequence<M extends Members>(members: M): RpcType<ValuesOf<M>> {
  const entries = Object.entries(members)
  const gather = (value: (name: string, type: RpcType<unknown>) => unknown): ValuesOf<M> =>
    // Each member gets a value from its own type.
    Object.fromEntries(entries.map(([name, type]) => [name, value(name, type)])) as ValuesOf<M>
  return {
    read: (input) => gather((_, type) => type.read(input)),
    write: (output, values) => entries.forEach(([name, type]) => type.write(output, values[name])),
    fromJson(json, place) {
      const given = jsonMembers(json ?? {}, place)
      return gather((name, type) => type.fromJson(given.get(name), name))
    },
    toJson(values) {
      const present = entries.filter(([name]) => values[name] !== undefined)
      return `{${present.map(([name, type]) => `"${name}":${type.toJson(values[name])}`).join()}}`
    },
  }
}

/** A last parameter that only some kinds of service declare. */
export function trailing<T>(type: RpcType<T>): RpcType<T | undefined> {
  return {
    read: (input) => (input.remaining > 0 ? type.read(input) : undefined),
    write: (output, value) => (value === undefined ? undefined : type.write(output, value)),
    fromJson: (json, place) => (json === undefined ? undefined : type.fromJson(json, place)),
    toJson: (value) => (value === undefined ? 'null' : type.toJson(value)),
  }
}

export function enumeration<const Name extends string>(...names: Name[]): RpcType<Name> {
  return {
    read: (input) => input.choice(names, `position in ${names.join(', ')}`),
    write: (output, name) => output.i32(names.indexOf(name)),
    fromJson(json, place) {
      const name = names.find((candidate) => candidate === json)
      if (name === undefined) throw misplaced(json, place, names.join(' or '))
      return name
    },
    toJson: quote,
  }
}

/** A null array reads as an empty one. */
export function arrayOf<T>(item: RpcType<T>): RpcType<readonly T[]> {
  return {
    read: (input) => (input.u8() === 0 ? [] : input.items(input.i32(), () => item.read(input))),
    write(output, items) {
      output.u8(1)
      output.i32(items.length)
      for (const value of items) item.write(output, value)
    },
    fromJson(json, place) {
      if (json === null || json === undefined) return []
      if (!Array.isArray(json)) throw misplaced(json, place, 'an array')
      return json.map((value) => item.fromJson(value, `an item of ${place}`))
    },
    toJson: (items) => `[${items.map((value) => item.toJson(value)).join()}]`,
  }
}

/** A struct, then those that may stand in for it. List each one's fields in alphabetical order. */
export function struct<Kinds extends Record<string, Members>>(
  kinds: Kinds,
): RpcType<StructOf<Kinds> | null> {
  const bodies = new Map(Object.entries(kinds).map(([name, fields]) => [name, sequence(fields)]))
  const names = [...bodies.keys()]
  // The fields were read by the body of that name.
  const named = (__type: unknown, fields: object): StructOf<Kinds> =>
    ({ ...fields, __type }) as StructOf<Kinds>
  return {
    read(input) {
      if (input.u8() === 0) return null
      const name = input.text()
      const body = bodies.get(name)
      if (!body) throw input.damaged(`${describeValue(name)} is no ${names[0]}`)
      return named(name, body.read(input))
    },
    write(output, value) {
      output.u8(value ? 1 : 0)
      if (!value) return
      output.text(String(value.__type))
      bodies.get(String(value.__type))!.write(output, value)
    },
    fromJson(json, place) {
      if (json === null || json === undefined) return null
      const given = jsonMembers(json, place)
      // With no name, it is the first kind that has room for every member, so that none is ignored.
      const hasRoom = (kind: string): boolean =>
        [...given.keys()].every((key) => Object.hasOwn(kinds[kind]!, key))
      const name = given.get('__type') ?? (names.length === 1 ? names[0] : names.find(hasRoom))
      const body = typeof name === 'string' && bodies.get(name)
      if (!body) throw misplaced(name, `the __type of ${place}`, names.join(' or '))
      return named(name, body.fromJson(json, place))
    },
    toJson(value) {
      if (!value) return 'null'
      const name = String(value.__type)
      return `${bodies.get(name)!.toJson(value).slice(0, -1)},"__type":"${name}"}`
    },
  }
}

export function jsonMembers(json: unknown, place: string): Map<string, unknown> {
  if (typeof json === 'object' && json !== null && !Array.isArray(json)) {
    return new Map(Object.entries(json))
  }
  throw misplaced(json, place, 'an object')
}
