const LONGEST_RUN = 512

/** A set of slots in rising order. It is kept in short runs, so that no change moves many. */
export class SortedSlots {
  /** None is empty, unless it is the only one. */
  readonly #runs: number[][]

  constructor(slot: number) {
    this.#runs = [[slot]]
  }

  get first(): number | undefined {
    return this.#runs[0]![0]
  }

  add(slot: number): void {
    const index = this.#runFor(slot)
    const run = this.#runs[index]!
    const isLast = run.at(-1)! < slot
    const at = isLast ? run.length : countBelow(run.length, (each) => run[each]! < slot)
    if (at === run.length) run.push(slot)
    else if (run[at] !== slot) run.splice(at, 0, slot)
    if (run.length > LONGEST_RUN) this.#runs.splice(index + 1, 0, run.splice(LONGEST_RUN / 2))
  }

  delete(slot: number): void {
    const index = this.#runFor(slot)
    const run = this.#runs[index]!
    const at = run.indexOf(slot)
    if (at >= 0) run.splice(at, 1)
    if (run.length === 0 && this.#runs.length > 1) this.#runs.splice(index, 1)
  }

  toArray(): number[] {
    return this.#runs.length === 1 ? this.#runs[0]!.slice() : this.#runs.flat()
  }

  /** The last run that starts at or below the slot, or else the first. */
  #runFor(slot: number): number {
    const runs = this.#runs
    return countBelow(runs.length - 1, (each) => runs[each + 1]![0]! <= slot)
  }
}

/** How many of the indexes pass a test that holds for the low ones only. */
function countBelow(length: number, isBelow: (index: number) => boolean): number {
  let low = 0
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1
    if (isBelow(middle)) low = middle + 1
    else high = middle
  }
  return low
}
