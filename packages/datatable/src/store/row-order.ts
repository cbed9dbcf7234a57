/**
 * Maps between slots and the indexes of the visible rows in logarithmic time. It is a Fenwick tree
 * that counts hidden slots, so a table from which nothing was removed pays nothing for it.
 */
export class RowOrder {
  #hidden = new Uint8Array(0)
  #tree = new Int32Array(1)
  #hiddenCount = 0

  get hiddenCount(): number {
    return this.#hiddenCount
  }

  isHidden(slot: number): boolean {
    return slot < this.#hidden.length && this.#hidden[slot] === 1
  }

  setHidden(slot: number, hidden: boolean): void {
    if (hidden === this.isHidden(slot)) return
    if (slot >= this.#hidden.length) this.#grow(slot)
    const step = hidden ? 1 : -1
    this.#hidden[slot] = Number(hidden)
    this.#hiddenCount += step
    for (let node = slot + 1; node < this.#tree.length; node += node & -node) {
      this.#tree[node]! += step
    }
  }

  /** The number of visible slots before this one. */
  indexOf(slot: number): number {
    let index = slot
    for (let node = Math.min(slot, this.#hidden.length); node > 0; node -= node & -node) {
      index -= this.#tree[node]!
    }
    return index
  }

  slotAt(index: number): number {
    let slot = 0
    let remaining = index
    for (let span = this.#hidden.length; span > 0; span >>= 1) {
      if (slot + span > this.#hidden.length) continue
      const visible = span - this.#tree[slot + span]!
      if (visible > remaining) continue
      slot += span
      remaining -= visible
    }
    // Every slot past the tree is visible.
    return slot + remaining
  }

  #grow(slot: number): void {
    const hidden = new Uint8Array(2 ** (32 - Math.clz32(slot)))
    hidden.set(this.#hidden)
    const tree = new Int32Array(hidden.length + 1)
    for (let node = 1; node < tree.length; node++) {
      tree[node]! += hidden[node - 1]!
      const parent = node + (node & -node)
      if (parent < tree.length) tree[parent]! += tree[node]!
    }
    this.#hidden = hidden
    this.#tree = tree
  }
}
