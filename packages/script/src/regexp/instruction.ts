import type { CharacterTest } from './character-tests.js'

export type Assertion = (text: string, at: number) => boolean

export enum Op {
  /** Takes one character that `accepts` accepts. */
  Character,
  /** Goes on if `holds`. */
  Assert,
  /** Goes on, and tries `target` if that fails. */
  Fork,
  Jump,
  /** Notes the position in `register`. */
  Save,
  /** Empties the registers from `min` up to `max`. */
  Clear,
  /** Takes the text of the group at `register` again. */
  Same,
  SameFolded,
  /** Tries what follows, up to its `Match`, without moving; then goes to `target`. */
  Ahead,
  NotAhead,
  /** Sets the count in `register` to zero. */
  StartRepeat,
  /** Chooses between another turn and `target`. */
  Repeat,
  /** Counts a turn and goes back to `target`, unless an optional turn took nothing. */
  EndRepeat,
  Match,
}

/** One step of the matcher. All have the same fields, which keeps its loop fast. */
export class Instruction {
  readonly op: Op
  target = 0
  register = 0
  min = 0
  max = 0
  greedy = true
  /** In steps of the budget. */
  cost = 1
  accepts: CharacterTest | undefined = undefined
  holds: Assertion | undefined = undefined

  constructor(op: Op) {
    this.op = op
  }
}
