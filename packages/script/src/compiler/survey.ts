import type * as ast from 'acorn'
import { ScriptLimitError } from '../errors/script-limit-error.js'
import type { Unit } from './unit.js'
import { unsupportedSyntax } from './unsupported-syntax.js'

/** What has to be known about a node before its inside is compiled. */
export interface Facts {
  /** Nodes with a function or an `eval` inside, whose variables can outlive them. */
  readonly captures: Set<ast.Node>
  readonly usesArguments: Set<ast.Node>
  /** Functions with a direct `eval` of their own. */
  readonly usesEval: Set<ast.Node>
}

const CAPTURES = 1
const USES_ARGUMENTS = 2
const USES_EVAL = 4

/** Gathers the facts, and refuses syntax that the engine lacks and nesting that is too deep. */
export function survey(program: ast.Program, unit: Unit): Facts {
  const facts: Facts = { captures: new Set(), usesArguments: new Set(), usesEval: new Set() }

  function visit(node: ast.AnyNode, depth: number): number {
    const { maxNesting } = unit.limits
    if (depth > maxNesting)
      throw new ScriptLimitError('maxNesting', maxNesting, unit.position(node))
    const feature = unsupportedSyntax(node)
    if (feature) throw unit.refusal(node, feature)
    if (node.type === 'Identifier') return node.name === 'arguments' ? USES_ARGUMENTS : 0
    let found = isDirectEval(node) ? CAPTURES | USES_ARGUMENTS | USES_EVAL : 0
    for (const child of childrenOf(node)) found |= visit(child, depth + 1)
    if (found & CAPTURES) facts.captures.add(node)
    if (!isFunction(node)) return found
    if (found & USES_EVAL) facts.usesEval.add(node)
    if (node.type === 'ArrowFunctionExpression') return CAPTURES | (found & USES_ARGUMENTS)
    if (found & USES_ARGUMENTS) facts.usesArguments.add(node)
    return CAPTURES
  }

  visit(program, 0)
  return facts
}

export function childrenOf(node: ast.Node): ast.AnyNode[] {
  return Object.values(node).flat().filter(isNode)
}

function isNode(value: unknown): value is ast.AnyNode {
  return typeof value === 'object' && value !== null && 'type' in value
}

function isFunction(node: ast.AnyNode): node is ast.AnyNode & ast.Function {
  return node.type.includes('Function')
}

export function isDirectEval(node: ast.AnyNode): boolean {
  if (node.type !== 'CallExpression' || node.optional) return false
  return node.callee.type === 'Identifier' && node.callee.name === 'eval'
}

/** The name that a parameter or declaration binds. The survey has refused all other patterns. */
export function nameOf(pattern: ast.Pattern): string {
  return (pattern as ast.Identifier).name
}
