import { ValiseError } from '@valise/protocol'
import { HostObject } from '@valise/script'

const LARGEST_VALUE = 8192

/** A copy of a session, which scripts may change. */
export class RuleSession {
  readonly object: HostObject
  readonly #values: Map<string, unknown>
  #changed = false

  constructor(session: object = {}) {
    const values = (this.#values = new Map<string, unknown>(Object.entries(session)))
    const roles = (): unknown[] => [values.get('roles') ?? []].flat()
    const without = (role: unknown): unknown[] => roles().filter((other) => other !== role)
    const members = {
      get id() {
        return values.get('userId') ?? null
      },
      get roles() {
        return roles()
      },
      hasRole: (role: unknown) => roles().includes(role),
      addRole: (role: unknown) => this.#set('roles', [...without(role), role]),
      removeRole: (role: unknown) => this.#set('roles', without(role)),
    }
    this.object = HostObject.of(members, {
      className: 'Session',
      indexer: { get: (key) => values.get(key), set: (key, value) => this.#set(key, value) },
    })
  }

  /** The session as scripts have left it, if they changed it. */
  get changed(): object | undefined {
    return this.#changed ? Object.fromEntries(this.#values) : undefined
  }

  #set(key: string, value: unknown): void {
    const isRoles = Array.isArray(value) && value.every((role) => typeof role === 'string')
    if (key === 'userId' || (key === 'roles' && !isRoles)) {
      const message = "A rule cannot change a session's userId, and each role has to be a string."
      throw new ValiseError('invalid-value', message)
    }
    if (value === undefined) this.#values.delete(key)
    else this.#values.set(key, asJson(key, value))
    this.#changed = true
  }
}

/** A session is stored as JSON. Counting as it goes bounds a value that shares its children. */
function asJson(key: string, value: unknown): unknown {
  let size = 0
  const text = JSON.stringify(value, (name, member: unknown) => {
    size += name.length + (typeof member === 'string' ? member.length : 1)
    const isLive = typeof member === 'function' || member instanceof HostObject
    if (size <= LARGEST_VALUE && !isLive) return member
    const message = `session["${key}"] takes plain data of up to ${LARGEST_VALUE} characters.`
    throw new ValiseError('invalid-value', message)
  })
  return JSON.parse(text)
}
