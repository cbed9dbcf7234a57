import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

/** An entry of a packet's directory. A dataset and a delta may share a name. */
export interface PacketElement {
  readonly kind: 'dataset' | 'delta'
  readonly name: string
}

type Kind = PacketElement['kind']

/** The elements of a packet, in order, and by name. */
export class Directory {
  readonly #elements: PacketElement[] = []
  readonly #indexes = { dataset: new Map<string, number>(), delta: new Map<string, number>() }

  get elements(): PacketElement[] {
    return [...this.#elements]
  }

  names(kind: Kind): string[] {
    return [...this.#indexes[kind].keys()]
  }

  has(kind: Kind, name: string): boolean {
    return this.#indexes[kind].has(name)
  }

  add(kind: Kind, name: string): void {
    this.#indexes[kind].set(name, this.#indexes[kind].size)
    this.#elements.push({ kind, name })
  }

  /**
   * The element's index among those of its kind, or -1. Case is ignored only where that leaves no
   * doubt: PostgreSQL's `"Order"` and `"order"` are two tables, and neither may get the other's delta.
   */
  find(kind: Kind, name: string): number {
    if (typeof name !== 'string') {
      const message = `A ${kind} is found by its name, and not by ${describeValue(name)}.`
      throw new ValiseError('invalid-option', message)
    }
    if (this.has('dataset', name) || this.has('delta', name)) {
      return this.#indexes[kind].get(name) ?? -1
    }
    const folded = name.toLowerCase()
    const alike = [...this.#indexes[kind]].filter(([other]) => other.toLowerCase() === folded)
    return alike.length === 1 ? alike[0]![1] : -1
  }

  /** Like `find`, but throws `unknown-table`. */
  get(kind: Kind, name: string): number {
    const index = this.find(kind, name)
    if (index >= 0) return index
    const known = this.names(kind).slice(0, 50).join(', ')
    const message = `The packet has no ${kind} "${name}".${known && ` Its ${kind}s are: ${known}.`}`
    throw new ValiseError('unknown-table', message, { table: name })
  }

  /** The name of the first element of its kind. Throws `unknown-table`. */
  first(kind: Kind): string {
    const [name] = this.#indexes[kind].keys()
    if (name !== undefined) return name
    throw new ValiseError('unknown-table', `The packet has no ${kind}.`)
  }
}
