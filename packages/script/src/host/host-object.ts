/** What brackets do on a `HostObject`. The key arrives as a string, even for `list[0]`. */
export interface HostIndexer {
  get(key: string): unknown
  set?(key: string, value: unknown): void
}

/**
 * An object of the host's that a script uses live, where plain data would be copied. A script sees
 * only what these methods answer. Values are converted both ways, the methods are synchronous, and
 * the object comes back from a script as itself. It belongs to no engine.
 */
export abstract class HostObject {
  /** The name in `[object Name]` and in error messages. The default is `Object`. */
  declare readonly className?: string
  /** Receives `object[key]`. Without one, brackets reach the members. */
  declare readonly indexer?: HostIndexer | undefined

  /** The members that `for…in`, `Object.keys` and `JSON.stringify` list. */
  abstract names(): Iterable<string>

  /** Whether there is such a member, listed or not. */
  abstract has(name: string): boolean

  /** Reads a member for which `has` is true. A function becomes a method. */
  abstract get(name: string): unknown

  /** Writes a member for which `has` is true. Without it, or if it returns false, that is an error. */
  set?(name: string, value: unknown): boolean | void

  /**
   * Exposes the own properties of `members`. Getters are read each time, a member can be assigned
   * only if it has a setter, and methods are called on `members`.
   */
  static of(
    members: object,
    options: { className?: string; indexer?: HostIndexer } = {},
  ): HostObject {
    return new MemberObject(members, options.className ?? 'Object', options.indexer)
  }
}

class MemberObject extends HostObject {
  override readonly className: string
  override readonly indexer: HostIndexer | undefined
  readonly #members: object
  #methods: Map<unknown, unknown> | undefined

  constructor(members: object, className: string, indexer: HostIndexer | undefined) {
    super()
    this.#members = members
    this.className = className
    this.indexer = indexer
  }

  names(): string[] {
    return Object.keys(this.#members)
  }

  has(name: string): boolean {
    return Object.hasOwn(this.#members, name)
  }

  get(name: string): unknown {
    const value: unknown = Reflect.get(this.#members, name)
    if (typeof value !== 'function') return value
    this.#methods ??= new Map()
    if (!this.#methods.has(value)) this.#methods.set(value, value.bind(this.#members))
    return this.#methods.get(value)
  }

  override set(name: string, value: unknown): boolean {
    const setter = Object.getOwnPropertyDescriptor(this.#members, name)?.set
    setter?.call(this.#members, value)
    return setter !== undefined
  }
}
