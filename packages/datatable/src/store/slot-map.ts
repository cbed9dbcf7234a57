import type { ValueKey } from '@valise/protocol/internal'

/** Slots by key. Most keys have one slot, which then costs no collection of its own. */
export class SlotMap {
  readonly #slots = new Map<ValueKey, number | Set<number>>()

  add(key: ValueKey, slot: number): void {
    const present = this.#slots.get(key)
    if (present === undefined) this.#slots.set(key, slot)
    else if (typeof present === 'number') this.#slots.set(key, new Set([present, slot]))
    else present.add(slot)
  }

  delete(key: ValueKey, slot: number): void {
    const present = this.#slots.get(key)
    if (typeof present === 'object') present.delete(slot)
    if (present === slot || (typeof present === 'object' && present.size === 0)) {
      this.#slots.delete(key)
    }
  }

  /** The key's slots, in the table's order. */
  get(key: ValueKey): number[] {
    const present = this.#slots.get(key)
    if (present === undefined) return []
    return typeof present === 'number' ? [present] : [...present].sort((a, b) => a - b)
  }

  /** Removes one of the key's slots, the first that was added, and returns it. */
  take(key: ValueKey): number | undefined {
    const present = this.#slots.get(key)
    const slot = typeof present === 'object' ? present.values().next().value : present
    if (slot !== undefined) this.delete(key, slot)
    return slot
  }

  *slots(): IterableIterator<number> {
    for (const present of this.#slots.values()) {
      if (typeof present === 'number') yield present
      else yield* present
    }
  }
}
