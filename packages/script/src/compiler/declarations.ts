import type * as ast from 'acorn'
import type { Context } from './context.js'
import { childrenOf, nameOf } from './survey.js'

export interface LexicalName {
  readonly name: string
  readonly kind: 'let' | 'const'
}

/** The `let` and `const` names that these statements declare directly. */
export function lexicalNames(body: readonly ast.AnyNode[]): LexicalName[] {
  return body.flatMap((node) => {
    if (node.type !== 'VariableDeclaration' || node.kind === 'var') return []
    const kind = node.kind === 'const' ? 'const' : 'let'
    return node.declarations.map(({ id }) => ({ name: nameOf(id), kind }))
  })
}

/** The functions that these statements declare directly. */
export function declaredFunctions(body: readonly ast.Statement[]): ast.FunctionDeclaration[] {
  return body.flatMap((node) => {
    while (node.type === 'LabeledStatement') node = node.body
    return node.type === 'FunctionDeclaration' ? [node] : []
  })
}

/**
 * The variables of a function or script: its `var`s, and in sloppy mode those functions in blocks
 * that no `let`, `const` or parameter stands in the way of.
 */
export function hoistVariables(
  body: readonly ast.Statement[],
  context: Context,
  parameters: readonly string[] = [],
): Set<string> {
  const names = new Set<string>()
  const topFunctions = new Set<ast.Node>(declaredFunctions(body))
  const blockers = [new Set(parameters)]

  function visitAll(nodes: readonly ast.AnyNode[]): void {
    blockers.push(new Set(lexicalNames(nodes).map(({ name }) => name)))
    nodes.forEach(visit)
    blockers.pop()
  }

  function visit(node: ast.AnyNode): void {
    if (node.type === 'VariableDeclaration') {
      if (node.kind === 'var') for (const { id } of node.declarations) names.add(nameOf(id))
    } else if (node.type === 'FunctionDeclaration') {
      const name = node.id!.name
      if (context.strict || topFunctions.has(node) || blockers.some((set) => set.has(name))) return
      names.add(name)
      context.unit.hoistedFunctions.add(node)
    } else if (node.type === 'SwitchStatement') {
      visitAll(node.cases.flatMap((clause) => clause.consequent))
    } else if (node.type.endsWith('Statement') || node.type === 'CatchClause') {
      visitAll(childrenOf(node))
    }
  }

  visitAll(body)
  return names
}
