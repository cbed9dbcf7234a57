import type { ScriptBudget } from '../budget/script-budget.js'
import { foldCase } from './character-tests.js'
import type { Pattern } from './compile-pattern.js'
import { Op, type Instruction } from './instruction.js'

export interface Match {
  readonly index: number
  readonly end: number
  /** The whole match, then each group. */
  readonly groups: (string | undefined)[]
}

const EMPTY = -1

/** A backtracking matcher that pays for each instruction, and for its stack. */
export class Matcher {
  readonly #budget: ScriptBudget
  readonly #pattern: Pattern
  readonly #text: string
  readonly #registers: number[]
  /** Pairs: an instruction and a position to retry, or `~register` and the value to put back. */
  readonly #stack: number[] = []
  #top = 0

  constructor(budget: ScriptBudget, pattern: Pattern, text: string) {
    budget.step(12 + pattern.registerCount)
    this.#budget = budget
    this.#pattern = pattern
    this.#text = text
    this.#registers = new Array<number>(pattern.registerCount).fill(EMPTY)
  }

  /** The first match that starts at `from` or later. */
  find(from: number): Match | undefined {
    for (let index = from; index <= this.#text.length; index++) {
      if (!this.#run(0, index)) continue
      const match = { index, end: this.#registers[1]!, groups: this.#groups() }
      this.#unwind()
      return match
    }
    return undefined
  }

  #groups(): (string | undefined)[] {
    const groups: (string | undefined)[] = []
    for (let group = 0; group < this.#pattern.groupCount; group++) {
      const start = this.#registers[2 * group]!
      const end = this.#registers[2 * group + 1]!
      this.#budget.step(4)
      if (end !== EMPTY) this.#budget.allocateString(end - start)
      groups.push(end === EMPTY ? undefined : this.#text.slice(start, end))
    }
    return groups
  }

  /** On failure, the stack and the registers are as they were. */
  #run(next: number, at: number): boolean {
    const { program } = this.#pattern
    const text = this.#text
    const registers = this.#registers
    const stack = this.#stack
    const base = this.#top
    for (;;) {
      const instruction = program[next++]!
      const { register, target } = instruction
      this.#budget.step(instruction.cost)
      let ok = true
      switch (instruction.op) {
        case Op.Character:
          ok = at < text.length && instruction.accepts!(text.charCodeAt(at++))
          break
        case Op.Assert:
          ok = instruction.holds!(text, at)
          break
        case Op.Fork:
          this.#push(target, at)
          break
        case Op.Jump:
          next = target
          break
        case Op.Save:
          this.#set(register, at)
          break
        case Op.Clear:
          this.#budget.step(instruction.max - instruction.min)
          for (let each = instruction.min; each < instruction.max; each++) this.#set(each, EMPTY)
          break
        case Op.Same:
        case Op.SameFolded:
          at = this.#takeGroup(instruction, at)
          ok = at !== EMPTY
          break
        case Op.Ahead:
        case Op.NotAhead:
          ok = this.#lookAhead(next, at, instruction.op === Op.Ahead)
          next = target
          break
        case Op.StartRepeat:
          this.#set(register, 0)
          break
        case Op.Repeat:
          if (registers[register]! < instruction.min) break
          if (registers[register]! >= instruction.max) next = target
          else if (instruction.greedy) this.#push(target, at)
          else {
            this.#push(next, at)
            next = target
          }
          break
        case Op.EndRepeat:
          ok = registers[register]! < instruction.min || at !== registers[register + 1]
          this.#set(register, registers[register]! + 1)
          next = target
          break
        case Op.Match:
          return true
      }
      while (!ok) {
        if (this.#top === base) return false
        const value = stack[--this.#top]!
        const key = stack[--this.#top]!
        if (key < 0) registers[~key] = value
        else {
          next = key
          at = value
          ok = true
        }
      }
    }
  }

  /** A lookahead is never retried, so only its changes to registers stay on the stack. */
  #lookAhead(next: number, at: number, wanted: boolean): boolean {
    const stack = this.#stack
    const base = this.#top
    this.#budget.step(4)
    if (!this.#run(next, at)) return !wanted
    const end = this.#top
    this.#budget.step((end - base) >> 1)
    this.#top = base
    for (let index = base; index < end; index += 2) {
      if (stack[index]! < 0) this.#push(stack[index]!, stack[index + 1]!)
    }
    return wanted
  }

  /** The position after another copy of a group's text, or `EMPTY`. */
  #takeGroup({ op, register }: Instruction, at: number): number {
    const text = this.#text
    const end = this.#registers[register + 1]!
    if (end === EMPTY) return at
    for (let index = this.#registers[register]!; index < end; index++, at++) {
      this.#budget.step(1)
      if (at >= text.length) return EMPTY
      const a = text.charCodeAt(index)
      const b = text.charCodeAt(at)
      if (a !== b && (op === Op.Same || foldCase(a) !== foldCase(b))) return EMPTY
    }
    return at
  }

  #set(register: number, value: number): void {
    if (this.#registers[register] === value) return
    this.#push(~register, this.#registers[register]!)
    this.#registers[register] = value
  }

  #push(key: number, value: number): void {
    if (this.#top === this.#stack.length) {
      this.#budget.allocate(32)
      this.#budget.step(4)
    }
    this.#stack[this.#top++] = key
    this.#stack[this.#top++] = value
  }

  #unwind(): void {
    for (; this.#top > 0; this.#top -= 2) {
      const key = this.#stack[this.#top - 2]!
      if (key < 0) this.#registers[~key] = this.#stack[this.#top - 1]!
    }
  }
}
