import type { ValueKey } from '@valise/protocol/internal'
import { SortedSlots } from './sorted-slots.js'

/** Slots by key, in the table's order. Most keys have one, which costs no collection of its own. */
export class SlotMap {
  readonly #slots = new Map<ValueKey, number | SortedSlots>()

  add(key: ValueKey, slot: number): void {
    let present = this.#slots.get(key)
    if (present === undefined) return void this.#slots.set(key, slot)
    if (typeof present === 'number') this.#slots.set(key, (present = new SortedSlots(present)))
    present.add(slot)
  }

  delete(key: ValueKey, slot: number): void {
    const present = this.#slots.get(key)
    if (typeof present === 'object') present.delete(slot)
    if (present === slot || (typeof present === 'object' && present.first === undefined)) {
      this.#slots.delete(key)
    }
  }

  get(key: ValueKey): number[] {
    const present = this.#slots.get(key)
    if (present === undefined) return []
    return typeof present === 'number' ? [present] : present.toArray()
  }

  first(key: ValueKey): number | undefined {
    const present = this.#slots.get(key)
    return typeof present === 'object' ? present.first : present
  }

  /** Removes the key's first slot, and returns it. */
  take(key: ValueKey): number | undefined {
    const slot = this.first(key)
    if (slot !== undefined) this.delete(key, slot)
    return slot
  }

  *slots(): IterableIterator<number> {
    for (const present of this.#slots.values()) {
      if (typeof present === 'number') yield present
      else yield* present.toArray()
    }
  }
}
