import {
  parseWhere,
  ValiseError,
  type DataType,
  type Operand,
  type TableQuery,
  type Value,
  type Where,
} from '@valise/protocol'
import { escapeText, tag } from '../xml/write-xml.js'
import { ARITHMETIC, COMPARISONS } from './operators.js'

const QUERY = {
  xmlns: 'http://www.remobjects.com/schemas/dataabstract/queries/5.0',
  version: '5.0',
}
const NULL = '<null />'

/**
 * A condition as a Dynamic Where document. The values of `parameters` give their types, and travel
 * apart. Throws what `parseWhere` does, and `unsupported` for `ilike`.
 */
export function writeDynamicWhere<Row>(
  where: Where<Row>,
  { parameters = {} }: Pick<TableQuery, 'parameters'> = {},
): string {
  const given = new Map(Object.entries(parameters))

  function condition(node: Where): string {
    switch (node.op) {
      case 'and':
      case 'or':
        return joined(node.op, node.conditions.map(condition))
      case 'not':
        return tag('unaryoperation', condition(node.condition), { operator: 'Not' })
      case 'isNull':
        return binary('Equal', operand(node.operand), NULL)
      case 'in':
        if (node.right.length === 0) return always(false)
        return binary('In', operand(node.left), tag('list', node.right.map(operand).join('')))
      default:
        return binary(nameOf(node.op), operand(node.left), operand(node.right))
    }
  }

  function operand(node: Operand): string {
    if ('field' in node) return tag('field', escapeText(node.field))
    if ('value' in node) return constant(node.value, node.dataType)
    if ('op' in node) return binary(nameOf(node.op), operand(node.left), operand(node.right))
    return tag('parameter', escapeText(node.parameter), { type: typeOf(given.get(node.parameter)) })
  }

  return tag('query', tag('where', condition(parseWhere(where))), QUERY)
}

function binary(operator: string, left: string, right: string): string {
  return tag('binaryoperation', left + right, { operator })
}

/** Halved, so that a long list does not nest deeply. */
function joined(op: 'and' | 'or', parts: readonly string[]): string {
  if (parts.length <= 1) return parts[0] ?? always(op === 'and')
  const half = Math.ceil(parts.length / 2)
  const [left, right] = [joined(op, parts.slice(0, half)), joined(op, parts.slice(half))]
  return binary(op === 'and' ? 'And' : 'Or', left, right)
}

function always(truth: boolean): string {
  return binary('Equal', constant(1), constant(Number(truth)))
}

function constant(value: Value, type: DataType = typeOf(value)): string {
  return tag('constant', escapeText(String(value ?? '')), {
    type,
    null: value === null ? '1' : '0',
  })
}

function typeOf(value: Value | Date | undefined): DataType {
  if (value instanceof Date) return 'DateTime'
  if (value instanceof Uint8Array) return 'Blob'
  if (typeof value === 'boolean') return 'Boolean'
  if (typeof value === 'bigint') return 'LargeInt'
  if (typeof value !== 'number') return 'WideString'
  return (value | 0) === value ? 'Integer' : Number.isSafeInteger(value) ? 'LargeInt' : 'Float'
}

function nameOf(op: string): string {
  const name = [...COMPARISONS, ...ARITHMETIC].find(([, candidate]) => candidate === op)?.[0]
  if (name) return name
  throw new ValiseError('unsupported', `Dynamic Where has no operator for ${op}. Use like.`)
}
