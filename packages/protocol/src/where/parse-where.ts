import { describeValue } from '../errors/describe-value.js'
import { isDataType } from '../values/data-type.js'
import { constantJson } from './constant-json.js'
import { invalidWhere, whereTooLarge } from './invalid-where.js'
import type { Operand, Where } from './where.js'

const MOST_DEPTH = 100
const MOST_PARTS = 10_000
/** Counted apart, since a list of constants is one parameter in SQL and one lookup for a row. */
const MOST_LISTED = 100_000

const COMPARISONS = ['=', '<>', '<', '<=', '>', '>=', 'like', 'ilike'] as const
const ARITHMETIC = ['+', '-', '*', '/', '%', '||'] as const

/**
 * Checks that plain data is a where-expression, and returns a copy. Throws `invalid-request`, naming
 * the place, or `limit-exceeded` beyond 100 levels, 10,000 parts or 100,000 constants in lists.
 * `maxDepth` can lower the first. Fields and types are checked when it is used on a table.
 */
export function parseWhere(input: unknown, options: { readonly maxDepth?: number } = {}): Where {
  const maxDepth = Math.min(options.maxDepth ?? MOST_DEPTH, MOST_DEPTH)
  return new WhereParser(maxDepth).condition(input, 'where', 1)
}

class WhereParser {
  readonly #maxDepth: number
  #parts = 0
  #listed = 0

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth
  }

  condition(input: unknown, path: string, depth: number): Where {
    this.#count(depth)
    const node = object(input, path)
    const { op } = node
    const operand = (key: string): Operand => this.#operand(node[key], `${path}.${key}`, depth + 1)
    if (op === 'and' || op === 'or') {
      const conditions = Array.from(list(node.conditions, `${path}.conditions`), (item, index) =>
        this.condition(item, `${path}.conditions[${index}]`, depth + 1),
      )
      return only(node, path, { op, conditions })
    }
    if (op === 'not') {
      const condition = this.condition(node.condition, `${path}.condition`, depth + 1)
      return only(node, path, { op, condition })
    }
    if (op === 'isNull') return only(node, path, { op, operand: operand('operand') })
    if (op === 'in') {
      const right = Array.from(list(node.right, `${path}.right`), (item, index) =>
        this.#listItem(item, `${path}.right[${index}]`, depth + 1),
      )
      return only(node, path, { op, left: operand('left'), right })
    }
    const comparison = COMPARISONS.find((known) => known === op)
    if (!comparison) {
      throw misplaced(
        op,
        `${path}.op`,
        `one of and, or, not, isNull, in, ${COMPARISONS.join(', ')}`,
      )
    }
    return only(node, path, { op: comparison, left: operand('left'), right: operand('right') })
  }

  #listItem(input: unknown, path: string, depth: number): Operand {
    const node = object(input, path)
    if (!('value' in node)) return this.#operand(node, path, depth)
    if (++this.#listed > MOST_LISTED) throw whereTooLarge(`lists more than ${MOST_LISTED} values`)
    return constant(node, path)
  }

  #operand(input: unknown, path: string, depth: number): Operand {
    this.#count(depth)
    const node = object(input, path)
    if ('value' in node) return constant(node, path)
    if ('field' in node) return only(node, path, { field: name(node.field, `${path}.field`) })
    if ('parameter' in node) {
      return only(node, path, { parameter: name(node.parameter, `${path}.parameter`) })
    }
    const op = ARITHMETIC.find((known) => known === node.op)
    if (!op)
      throw misplaced(node, path, `a field, value, parameter or one of ${ARITHMETIC.join(' ')}`)
    const left = this.#operand(node.left, `${path}.left`, depth + 1)
    const right = this.#operand(node.right, `${path}.right`, depth + 1)
    return only(node, path, { op, left, right })
  }

  #count(depth: number): void {
    if (depth > this.#maxDepth) throw whereTooLarge(`is more than ${this.#maxDepth} levels deep`)
    if (++this.#parts > MOST_PARTS) throw whereTooLarge(`has more than ${MOST_PARTS} parts`)
  }
}

function constant(node: Record<string, unknown>, path: string): Operand {
  const { value, dataType } = node
  if (value !== null && !['boolean', 'number', 'string'].includes(typeof value)) {
    throw misplaced(value, `${path}.value`, 'null, a boolean, a number or a string')
  }
  if (dataType === undefined) return only(node, path, { value: constantJson(value) })
  if (!isDataType(dataType)) throw misplaced(dataType, `${path}.dataType`, 'a data type')
  return only(node, path, { value: constantJson(value), dataType })
}

/** A key that is ignored could be a condition that its author counts on. */
function only<const T extends object>(node: Record<string, unknown>, path: string, parsed: T): T {
  const extra = Object.keys(node).find(
    (key) => !Object.hasOwn(parsed, key) && node[key] !== undefined,
  )
  if (extra === undefined) return parsed
  throw invalidWhere(`has the unknown key ${describeValue(extra)} at ${path}`)
}

function object(input: unknown, path: string): Record<string, unknown> {
  if (typeof input === 'object' && input !== null && !Array.isArray(input)) return { ...input }
  throw misplaced(input, path, 'an object')
}

function list(input: unknown, path: string): readonly unknown[] {
  if (Array.isArray(input)) return input
  throw misplaced(input, path, 'an array')
}

function name(input: unknown, path: string): string {
  if (typeof input === 'string') return input
  throw misplaced(input, path, 'a name')
}

function misplaced(input: unknown, path: string, wanted: string): Error {
  return invalidWhere(`has ${describeValue(input)} at ${path}, which takes ${wanted}`)
}
