import type { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { invalidPacket } from '@valise/streamer/internal'
import { JsonNumber, type Json } from './parse-json.js'

/** A place in a parsed document. Asking it for the wrong shape throws `invalid-packet` with its path. */
export class JsonNode {
  constructor(
    readonly value: Json | undefined,
    readonly path = '',
  ) {}

  /** This, or `undefined` if it is missing or `null`. */
  get optional(): JsonNode | undefined {
    return this.value == null ? undefined : this
  }

  get members(): ReadonlyMap<string, Json> {
    if (this.value instanceof Map) return this.value
    throw this.mismatch('an object')
  }

  get array(): readonly Json[] {
    if (Array.isArray(this.value)) return this.value
    throw this.mismatch('an array')
  }

  get string(): string {
    if (typeof this.value === 'string') return this.value
    throw this.mismatch('a string')
  }

  get boolean(): boolean {
    if (typeof this.value === 'boolean') return this.value
    throw this.mismatch('true or false')
  }

  get int32(): number {
    const number = this.value instanceof JsonNumber ? Number(this.value.text) : this.value
    if (typeof number === 'number' && (number | 0) === number) return number | 0
    throw this.mismatch('a 32-bit integer')
  }

  member(name: string): JsonNode {
    return new JsonNode(this.members.get(name), this.path ? `${this.path}.${name}` : name)
  }

  item(index: number): JsonNode {
    return new JsonNode(this.array[index], `${this.path}[${index}]`)
  }

  map<T>(read: (item: JsonNode, index: number) => T): T[] {
    return this.array.map((_, index) => read(this.item(index), index))
  }

  oneOf<T extends string>(choices: readonly T[]): T {
    const choice = choices.find((candidate) => candidate === this.value)
    if (choice !== undefined) return choice
    throw this.mismatch(`one of "${choices.join('", "')}"`)
  }

  mismatch(wanted: string): ValiseError {
    const { value, path } = this
    const found =
      value === undefined
        ? 'nothing'
        : Array.isArray(value)
          ? `an array of ${value.length}`
          : describeValue(value instanceof JsonNumber ? Number(value.text) : value)
    return invalidPacket(
      `The packet has ${found} at ${path || 'its root'}, where it needs ${wanted}.`,
    )
  }
}
