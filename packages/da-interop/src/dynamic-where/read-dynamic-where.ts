import {
  parseWhere,
  ValiseError,
  type Operand,
  type TableSchema,
  type Where,
} from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { findNamed, spellingIn } from '../find-named.js'
import { parseXml, type XmlElement } from '../xml/parse-xml.js'
import { ARITHMETIC, COMPARISONS } from './operators.js'
import { readConstant, readMacro } from './read-constant.js'

/** The options of `readDynamicWhere`. */
export interface DynamicWhereOptions {
  /** With it, a field may be written in any case, and as `Table.Field`. */
  readonly table?: Pick<TableSchema, 'name' | 'fields' | 'parameters'>
  /** The moment that the macros Date, Time and DateTime stand for, read in UTC. */
  readonly now?: Date
}

export const LONGEST_WHERE = 2 * 2 ** 20

const XML = {
  subject: 'The Dynamic Where',
  code: 'invalid-request',
  maxLength: LONGEST_WHERE,
  // A chain of And or Or nests one level for each condition.
  maxDepth: 500,
}

/**
 * The condition that a Dynamic Where document states, or `undefined` if it states none. Throws
 * `invalid-request`, `invalid-value`, `limit-exceeded`, or `unsupported` for an unknown macro.
 */
export function readDynamicWhere(
  xml: string,
  options: DynamicWhereOptions = {},
): Where | undefined {
  if (xml.trim() === '') return undefined
  const query = parseXml(xml, XML)
  if (query.name !== 'query') throw unexpected(query, '<query>')
  if (isEmpty(query)) return undefined
  const [where] = childrenOf(query, 1)
  if (where.name !== 'where') throw unexpected(where, '<where>')
  if (isEmpty(where)) return undefined
  return parseWhere(new WhereReader(options).condition(childrenOf(where, 1)[0]))
}

class WhereReader {
  readonly #table: DynamicWhereOptions['table']
  readonly #now: Date

  constructor({ table, now = new Date() }: DynamicWhereOptions) {
    this.#table = table
    this.#now = now
  }

  condition(node: XmlElement): Where {
    if (node.name === 'binaryoperation') return this.#binary(node)
    if (isNot(node)) return not(this.condition(childrenOf(node, 1)[0]))
    if (node.name !== 'between')
      return { op: '=', left: this.#operand(node), right: { value: true } }
    const [subject, lower, upper] = childrenOf(node, 3)
    const left = this.#operand(subject)
    const conditions: Where[] = [
      { op: '>=', left, right: this.#operand(lower) },
      { op: '<=', left, right: this.#operand(upper) },
    ]
    return { op: 'and', conditions }
  }

  #binary(node: XmlElement): Where {
    const operator = node.attributes.get('operator') ?? ''
    const [first, second] = childrenOf(node, 2)
    if (operator === 'And' || operator === 'Or' || operator === 'Xor') {
      const [a, b] = [this.condition(first), this.condition(second)]
      if (operator !== 'Xor') return join(operator === 'And' ? 'and' : 'or', a, b)
      // Each side is used twice, so nesting doubles the size. Checking each level stops that early.
      return parseWhere(join('or', join('and', a, not(b)), join('and', not(a), b)))
    }
    const negated = ['NotIn', 'NotLike'].includes(operator)
    const test = this.#test(negated ? operator.slice(3) : operator, first, second)
    if (!test) throw unexpected(node, 'a condition')
    return negated ? not(test) : test
  }

  #test(operator: string, first: XmlElement, second: XmlElement): Where | undefined {
    const left = this.#operand(first)
    if (operator === 'In') {
      const items = second.name === 'list' ? childrenOf(second, second.children.length) : [second]
      return { op: 'in', left, right: items.map((item) => this.#operand(item)) }
    }
    const op = COMPARISONS.get(operator)
    const notNull = isNot(second) && childrenOf(second, 1)[0].name === 'null'
    if ((op === '=' || op === '<>') && (notNull || second.name === 'null')) {
      const isNull: Where = { op: 'isNull', operand: left }
      return notNull === (op === '=') ? not(isNull) : isNull
    }
    return op && { op, left, right: this.#operand(second) }
  }

  #operand(node: XmlElement): Operand {
    const operator = node.attributes.get('operator') ?? ''
    const op = node.name === 'binaryoperation' && ARITHMETIC.get(operator)
    if (op) {
      const [left, right] = childrenOf(node, 2)
      return { op, left: this.#operand(left), right: this.#operand(right) }
    }
    if (node.name === 'unaryoperation' && operator === 'Minus') {
      return { op: '-', left: { value: 0 }, right: this.#operand(childrenOf(node, 1)[0]) }
    }
    // Markup in a leaf is text that its sender did not escape.
    if (node.children.length > 0) throw unexpected(node, 'a value')
    if (node.name === 'field') return { field: this.#fieldName(node.text.trim()) }
    if (node.name === 'constant') return readConstant(node)
    if (node.name === 'macro') return readMacro(node.text, this.#now)
    if (node.name === 'null') return { value: null }
    if (node.name !== 'parameter') throw unexpected(node, 'a value')
    return { parameter: spellingIn(this.#table?.parameters, node.text.trim()) }
  }

  #fieldName(name: string): string {
    if (!this.#table) return name
    const { fields } = this.#table
    const prefix = `${this.#table.name}.`
    const qualified = name.slice(0, prefix.length).toLowerCase() === prefix.toLowerCase()
    return (
      findNamed(fields, name)?.name ??
      (qualified ? spellingIn(fields, name.slice(prefix.length)) : name)
    )
  }
}

function not(condition: Where): Where {
  return { op: 'not', condition }
}

function join(op: 'and' | 'or', ...sides: Where[]): Where {
  return { op, conditions: sides.flatMap((side) => (side.op === op ? side.conditions : [side])) }
}

function isNot({ name, attributes }: XmlElement): boolean {
  return name === 'unaryoperation' && ['Not', '', undefined].includes(attributes.get('operator'))
}

function isEmpty({ children, text }: XmlElement): boolean {
  return children.length === 0 && text.trim() === ''
}

function childrenOf(node: XmlElement, count: 1): [XmlElement]
function childrenOf(node: XmlElement, count: 2): [XmlElement, XmlElement]
function childrenOf(node: XmlElement, count: 3): [XmlElement, XmlElement, XmlElement]
function childrenOf(node: XmlElement, count: number): readonly XmlElement[]
function childrenOf({ name, children, text }: XmlElement, count: number): readonly XmlElement[] {
  if (children.length === count && text.trim() === '') return children
  const fault =
    children.length === count
      ? 'has text outside its elements'
      : `must hold ${count} elements. It has ${children.length}`
  throw new ValiseError('invalid-request', `In the Dynamic Where, <${name}> ${fault}.`)
}

function unexpected({ name, attributes }: XmlElement, wanted: string): ValiseError {
  const operator = attributes.get('operator')
  const found = describeValue(operator === undefined ? `<${name}>` : `<${name}> ${operator}`)
  return new ValiseError(
    'invalid-request',
    `The Dynamic Where has ${found} where ${wanted} belongs.`,
  )
}
