import type { ScriptBudget } from '../budget/script-budget.js'

/** Collects the pieces of a string, and pays for each before the whole exists. */
export class TextBuilder {
  readonly #budget: ScriptBudget
  readonly #pieces: string[] = []
  #length = 0

  constructor(budget: ScriptBudget) {
    this.#budget = budget
  }

  add(piece: string): void {
    this.#budget.cap('maxStringLength', (this.#length += piece.length))
    this.#budget.step(3)
    this.#budget.allocate(8)
    this.#pieces.push(piece)
  }

  join(separator = ''): string {
    this.#budget.allocateString(
      this.#length + separator.length * Math.max(this.#pieces.length - 1, 0),
    )
    return this.#pieces.join(separator)
  }
}
