import type { ValueKey } from '@valise/protocol/internal'
import { SortedSlots } from './sorted-slots.js'

type Slots = number | SortedSlots

/** An array is used for keys that would fill at least this share of it. */
const LEAST_FILL = 1 / 4

/** Slots by key, in the table's order. Most keys have one, which costs no collection of its own. */
export class SlotMap {
  readonly #hashed = new Map<ValueKey, Slots>()
  /** The whole numbers from `#least` on, which are many times quicker to find by position. */
  #dense: (Slots | undefined)[] = []
  #least = 0

  /** The slots under their keys. */
  static of(keys: readonly ValueKey[], slots: ArrayLike<number>): SlotMap {
    const map = new SlotMap()
    let [least, most] = [Infinity, -Infinity]
    for (const key of keys) {
      // A new row's temporary key is far from the real ones.
      if (typeof key !== 'number' || !Number.isSafeInteger(key) || key < 0) continue
      if (key < least) least = key
      if (key > most) most = key
    }
    if (least <= most && (most - least) * LEAST_FILL < keys.length) {
      map.#dense = new Array(most - least + 1)
      map.#least = least
    }
    for (let at = 0; at < keys.length; at++) map.add(keys[at]!, slots[at]!)
    return map
  }

  add(key: ValueKey, slot: number): void {
    let present = this.#get(key)
    if (present === undefined) return this.#set(key, slot)
    if (typeof present === 'number') this.#set(key, (present = new SortedSlots(present)))
    present.add(slot)
  }

  delete(key: ValueKey, slot: number): void {
    const present = this.#get(key)
    if (typeof present === 'object') present.delete(slot)
    if (present === slot || (typeof present === 'object' && present.first === undefined)) {
      this.#set(key, undefined)
    }
  }

  get(key: ValueKey): number[] {
    return listOf(this.#get(key))
  }

  first(key: ValueKey): number | undefined {
    const present = this.#get(key)
    return typeof present === 'object' ? present.first : present
  }

  /** Removes the key's first slot, and returns it. */
  take(key: ValueKey): number | undefined {
    const slot = this.first(key)
    if (slot !== undefined) this.delete(key, slot)
    return slot
  }

  slots(): number[] {
    return [...this.#dense, ...this.#hashed.values()].flatMap(listOf)
  }

  #get(key: ValueKey): Slots | undefined {
    const at = this.#positionOf(key)
    return at < 0 ? this.#hashed.get(key) : this.#dense[at]
  }

  #set(key: ValueKey, slots: Slots | undefined): void {
    const at = this.#positionOf(key)
    if (at >= 0) this.#dense[at] = slots
    else if (slots === undefined) this.#hashed.delete(key)
    else this.#hashed.set(key, slots)
  }

  /** Negative for a key that has no place in the array. */
  #positionOf(key: ValueKey): number {
    if (typeof key !== 'number' || !Number.isInteger(key)) return -1
    const at = key - this.#least
    return at < this.#dense.length ? at : -1
  }
}

function listOf(slots: Slots | undefined): number[] {
  if (slots === undefined) return []
  return typeof slots === 'number' ? [slots] : slots.toArray()
}
