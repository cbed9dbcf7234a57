import { RegExpParser, RegExpSyntaxError, type AST } from '@eslint-community/regexpp'
import type { ScriptLimits } from '../budget/script-limits.js'
import { ScriptLimitError } from '../errors/script-limit-error.js'
import { ScriptSyntaxError } from '../errors/script-syntax-error.js'
import type { SourcePosition } from '../errors/source-position.js'
import { characterTest, isLineBreak, isWord } from './character-tests.js'
import { Instruction, Op, type Assertion } from './instruction.js'

/** A compiled regular expression. It holds no state. */
export interface Pattern {
  readonly source: string
  readonly flags: string
  /** Counting the whole match as group 0. Group `n` has the registers `2n` and `2n + 1`. */
  readonly groupCount: number
  readonly registerCount: number
  readonly program: readonly Instruction[]
}

const isBoundary: Assertion = (text, at) =>
  isWord(text.charCodeAt(at - 1)) !== isWord(text.charCodeAt(at))

/** Compiles ES5's regular expressions for `matchPattern`, and refuses newer syntax by name. */
export function compilePattern(
  source: string,
  flags: string,
  limits: ScriptLimits,
  position: SourcePosition,
): Pattern {
  const ignoreCase = flags.includes('i')
  const multiline = flags.includes('m')
  const program: Instruction[] = []
  const groups: Instruction[] = []
  const repeats: Instruction[] = []

  function refuse(feature: string): never {
    throw new ScriptSyntaxError(
      'unsupported-syntax',
      `${feature} is not supported in regular expressions`,
      position,
    )
  }

  function emit(op: Op, fields?: Partial<Instruction>): Instruction {
    const instruction = Object.assign(new Instruction(op), fields)
    program.push(instruction)
    return instruction
  }

  function alternatives(list: readonly AST.Alternative[], depth: number): void {
    if (depth > limits.maxNesting)
      throw new ScriptLimitError('maxNesting', limits.maxNesting, position)
    const exits: Instruction[] = []
    for (const alternative of list) {
      const fork = alternative === list.at(-1) ? undefined : emit(Op.Fork)
      for (const node of alternative.elements) element(node, depth + 1)
      if (!fork) break
      exits.push(emit(Op.Jump))
      fork.target = program.length
    }
    for (const exit of exits) exit.target = program.length
  }

  function group(list: readonly AST.Alternative[], depth: number): void {
    const register = 2 * groups.length
    groups.push(emit(Op.Save, { register }))
    // The end is cleared first, so that a reference from inside the group matches nothing.
    emit(Op.Clear, { min: register + 1, max: register + 2 })
    alternatives(list, depth)
    emit(Op.Save, { register: register + 1 })
  }

  function repeat({ min, max, greedy, element: body }: AST.Quantifier, depth: number): void {
    const start = emit(Op.StartRepeat)
    const target = program.length
    const decide = emit(Op.Repeat, { min, max, greedy })
    const save = emit(Op.Save)
    const clear = emit(Op.Clear, { min: 2 * groups.length })
    element(body, depth + 1)
    clear.max = 2 * groups.length
    const end = emit(Op.EndRepeat, { min, target })
    decide.target = program.length
    // A count and the position where this turn began, numbered after the groups' registers.
    start.register = decide.register = end.register = repeats.length / 2
    save.register = start.register + 1
    repeats.push(start, decide, save, end)
  }

  function assertion(node: AST.Assertion, depth: number): void {
    if (node.kind === 'lookbehind') refuse('Lookbehind')
    if (node.kind === 'lookahead') {
      const look = emit(node.negate ? Op.NotAhead : Op.Ahead)
      alternatives(node.alternatives, depth)
      emit(Op.Match)
      look.target = program.length
    } else if (node.kind === 'word') {
      emit(Op.Assert, { holds: (text, at) => isBoundary(text, at) !== node.negate })
    } else if (node.kind === 'start') {
      emit(Op.Assert, {
        holds: (text, at) => at === 0 || (multiline && isLineBreak(text.charCodeAt(at - 1))),
      })
    } else {
      emit(Op.Assert, {
        holds: (text, at) => at === text.length || (multiline && isLineBreak(text.charCodeAt(at))),
      })
    }
  }

  function element(node: AST.Element, depth: number): void {
    switch (node.type) {
      case 'Assertion':
        return assertion(node, depth)
      case 'Quantifier':
        return repeat(node, depth)
      case 'Group':
        return node.modifiers ? refuse('A modifier') : alternatives(node.alternatives, depth)
      case 'CapturingGroup':
        return node.name ? refuse('A named group') : group(node.alternatives, depth)
      case 'Backreference':
        if (typeof node.ref === 'string') refuse('A named group')
        return void emit(ignoreCase ? Op.SameFolded : Op.Same, { register: 2 * node.ref })
      default: {
        const cost =
          node.type === 'CharacterClass' ? 1 + node.elements.length * (ignoreCase ? 3 : 1) : 1
        emit(Op.Character, { accepts: characterTest(node, ignoreCase), cost })
      }
    }
  }

  const tree = parsePattern(source, flags, position)
  const newer = [...flags].find((flag) => !'gim'.includes(flag))
  if (newer) refuse(`The ${newer} flag`)
  group(tree.alternatives, 0)
  emit(Op.Match)
  for (const instruction of repeats) instruction.register += 2 * groups.length
  return {
    source,
    flags: [...flags].sort().join(''),
    groupCount: groups.length,
    registerCount: 2 * groups.length + repeats.length / 2,
    program,
  }
}

function parsePattern(source: string, flags: string, position: SourcePosition): AST.Pattern {
  const parser = new RegExpParser()
  try {
    return parser.parsePattern(source, 0, source.length, parser.parseFlags(flags))
  } catch (error) {
    if (error instanceof RegExpSyntaxError)
      throw new ScriptSyntaxError('syntax', error.message, position)
    throw error
  }
}
