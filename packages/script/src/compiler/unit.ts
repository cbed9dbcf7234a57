import type * as ast from 'acorn'
import type { ScriptLimits } from '../budget/script-limits.js'
import { ScriptLimitError } from '../errors/script-limit-error.js'
import { ScriptSyntaxError } from '../errors/script-syntax-error.js'
import type { SourcePosition } from '../errors/source-position.js'
import type { Code } from './code.js'
import { metered } from './control-flow.js'
import { ScriptParser } from './script-parser.js'
import { survey, type Facts } from './survey.js'

/** One source text on its way through the compiler. Making it parses and checks the text. */
export class Unit {
  readonly source: string
  readonly name: string
  readonly limits: ScriptLimits
  readonly body: readonly ast.Statement[]
  readonly facts: Facts
  /** Sloppy mode's functions in blocks that are variables of the enclosing function as well. */
  readonly hoistedFunctions = new Set<ast.Function>()
  /** The steps that the expression being compiled will cost. */
  cost = 0

  constructor(source: string, name: string, limits: ScriptLimits, strict = false) {
    this.source = source
    this.name = name
    this.limits = limits
    if (source.length > limits.maxSourceLength) {
      throw new ScriptLimitError('maxSourceLength', limits.maxSourceLength, {
        scriptName: name,
        line: 1,
        column: 1,
      })
    }
    const program = this.#parse(strict)
    this.facts = survey(program, this)
    // The survey has refused `import` and `export`.
    this.body = program.body as ast.Statement[]
  }

  position(node: ast.Node): SourcePosition {
    return this.#at(node.loc!.start)
  }

  refusal(node: ast.Node, feature: string): ScriptSyntaxError {
    const reason = `${feature} is not supported in scripts`
    return new ScriptSyntaxError('unsupported-syntax', reason, this.position(node))
  }

  /** A piece of source that is short enough for a message. */
  excerpt(node: ast.Node): string {
    const start = Math.max(node.start, node.end - 60)
    return (start > node.start ? '…' : '') + this.source.slice(start, node.end)
  }

  /** Compiles code that pays, each time it runs, for the expression nodes in it. */
  meter<T>(node: ast.Node, compile: () => Code<T>): Code<T> {
    const outer = this.cost
    this.cost = 1
    const code = compile()
    const { cost } = this
    this.cost = outer
    return metered(this.position(node), cost, code)
  }

  #at({ line, column }: ast.Position): SourcePosition {
    return { scriptName: this.name, line, column: column + 1 }
  }

  /** Today's whole grammar is parsed, so that what the engine lacks can be refused by name. */
  #parse(strict: boolean): ast.Program {
    const options = {
      ecmaVersion: 'latest',
      locations: true,
      allowImportExportEverywhere: true,
      strict,
    } as const
    try {
      return ScriptParser.parse(this.source, options)
    } catch (error) {
      if (!(error instanceof SyntaxError && 'loc' in error)) throw error
      // acorn adds the position to its errors.
      const position = this.#at(error.loc as ast.Position)
      if (error.message.startsWith('Not enough stack')) {
        throw new ScriptLimitError('maxNesting', this.limits.maxNesting, position)
      }
      if (/\bawait\s+$/.test(this.source.slice(0, Reflect.get(error, 'pos')).slice(-40))) {
        const reason = '"await" is not supported. Leave it out: a script waits for the host unasked'
        throw new ScriptSyntaxError('unsupported-syntax', reason, position)
      }
      throw new ScriptSyntaxError('syntax', error.message.replace(/ \(\d+:\d+\)$/, ''), position)
    }
  }
}
