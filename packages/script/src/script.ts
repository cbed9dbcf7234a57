import { resolveLimits, type ScriptLimits } from './budget/script-limits.js'
import type { Expression } from './compiler/code.js'
import { compileScript } from './compiler/program.js'
import { refuseUnknownOptions } from './errors/refuse-unknown-options.js'
import { ScriptError } from './errors/script-error.js'

/** How a script is loaded. */
export interface ScriptOptions {
  /** The name that errors carry. The default is `script`. */
  readonly name?: string
  /** `maxSourceLength` and `maxNesting` apply to loading. */
  readonly limits?: Partial<ScriptLimits>
}

/** A loaded script. It holds no state, so any number of engines can run it. */
export class Script {
  readonly name: string
  readonly source: string
  /** The global functions that it declares. In sloppy mode, those in top-level blocks count too. */
  readonly functionNames: readonly string[]
  /** @internal */
  readonly program: Expression

  /** Throws a `ScriptSyntaxError`, or a `ScriptLimitError` if the source is too long or too deep. */
  constructor(source: string, options: ScriptOptions = {}) {
    if (typeof source !== 'string') {
      throw new ScriptError('invalid-option', `A script must be a string, not ${typeof source}`)
    }
    refuseUnknownOptions(options, ['name', 'limits'])
    this.name = options.name ?? 'script'
    this.source = source
    const compiled = compileScript(source, this.name, resolveLimits(options.limits))
    this.program = compiled.program
    this.functionNames = compiled.functionNames
  }
}
