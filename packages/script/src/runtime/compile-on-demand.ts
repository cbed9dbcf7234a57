import { ScriptLimitError } from '../errors/script-limit-error.js'
import { ScriptSyntaxError } from '../errors/script-syntax-error.js'
import type { GlobalObject } from '../model/global-object.js'

/** Compiles text that a running script supplied. The script pays, and can catch a syntax error. */
export function compileOnDemand<T>(root: GlobalObject, source: string, compile: () => T): T {
  const { budget } = root
  budget.cap('maxSourceLength', source.length)
  budget.step(300 + 100 * source.length)
  budget.allocate(512 + 128 * source.length)
  try {
    return compile()
  } catch (error) {
    budget.step(2000)
    if (error instanceof ScriptSyntaxError) throw root.error('SyntaxError', error.reason)
    throw error instanceof ScriptLimitError ? budget.exceeded('maxNesting') : error
  }
}
