import type { Operand, Where } from './where.js'

/** The names of the fields that an expression reads, each once, in the order of first use. */
export function whereFields<Row>(where: Where<Row>): string[] {
  const names = new Set<string>()
  const visit = (node: Where<Row> | Operand<Row>): void => {
    if ('field' in node) names.add(node.field)
    else if ('conditions' in node) node.conditions.forEach(visit)
    else if ('condition' in node) visit(node.condition)
    else if ('operand' in node) visit(node.operand)
    else if ('left' in node) [node.left, node.right].flat().forEach(visit)
  }
  visit(where)
  return [...names]
}
