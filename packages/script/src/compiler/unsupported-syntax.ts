import type * as ast from 'acorn'

const BY_TYPE: Partial<Record<ast.AnyNode['type'], string>> = {
  ArrayPattern: 'Destructuring',
  AssignmentPattern: 'A default parameter',
  AwaitExpression: '"await"',
  ClassDeclaration: 'A class',
  ClassExpression: 'A class',
  ExportAllDeclaration: '"export"',
  ExportDefaultDeclaration: '"export"',
  ExportNamedDeclaration: '"export"',
  ImportDeclaration: '"import"',
  ImportExpression: '"import"',
  ObjectPattern: 'Destructuring',
  RestElement: 'A rest parameter',
  SpreadElement: 'Spread syntax',
  Super: '"super"',
  TaggedTemplateExpression: 'A tagged template',
}

const NEWER_OPERATORS = new Set(['**', '**=', '&&=', '||=', '??='])

/** The name of the syntax at this node, if the engine leaves it out. */
export function unsupportedSyntax(node: ast.AnyNode): string | undefined {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      if (node.async) return 'An async function'
      return node.generator ? 'A generator function' : undefined
    case 'Property':
      if (node.computed) return 'A computed property name'
      if (node.method) return 'A shorthand method'
      return node.shorthand ? 'A shorthand property' : undefined
    case 'BinaryExpression':
    case 'AssignmentExpression':
      return NEWER_OPERATORS.has(node.operator) ? `The ${node.operator} operator` : undefined
    case 'Literal':
      return node.bigint === undefined ? undefined : 'A BigInt literal'
    case 'CatchClause':
      return node.param ? undefined : '"catch" without a parameter'
    case 'VariableDeclaration':
      return node.kind.endsWith('using') ? 'A "using" declaration' : undefined
    case 'MetaProperty':
      return `"${node.meta.name}.${node.property.name}"`
    default:
      return BY_TYPE[node.type]
  }
}
