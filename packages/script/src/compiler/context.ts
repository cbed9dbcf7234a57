import type * as ast from 'acorn'
import type { Jump } from './code.js'
import type { Scope } from './scope.js'
import type { Unit } from './unit.js'

/** The hidden variable that holds the value of a script's last expression statement. */
export const RESULT = '%result'

/** Where in a script the compiler is. */
export interface Context {
  readonly unit: Unit
  readonly scope: Scope
  readonly strict: boolean
  /** The targets of `break` and `continue` by label. The innermost ones are under ''. */
  readonly exits: ReadonlyMap<string, Jump>
  readonly nexts: ReadonlyMap<string, Jump>
  /** Whether expression statements set `RESULT`. */
  readonly keepsResult: boolean
}

/** The context at the start of a script or function. */
export function bodyContext(
  unit: Unit,
  scope: Scope,
  strict: boolean,
  keepsResult: boolean,
): Context {
  return { unit, scope, strict, keepsResult, exits: new Map(), nexts: new Map() }
}

export function hasUseStrict(body: readonly ast.Statement[]): boolean {
  return body.some((node) => node.type === 'ExpressionStatement' && node.directive === 'use strict')
}
