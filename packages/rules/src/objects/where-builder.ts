import { ValiseError } from '@valise/protocol'
import { constantJson, describeValue } from '@valise/protocol/internal'
import { HostObject } from '@valise/script'

// The parts are those of a `Where`, as plain data. Whoever is given the whole parses it.

type Binary = (left: unknown, right: unknown) => object

const not = (condition: unknown): object => ({ op: 'not', condition })
const and: Binary = (...conditions) => ({ op: 'and', conditions })
const or: Binary = (...conditions) => ({ op: 'or', conditions })
const xor: Binary = (left, right) => and(or(left, right), not(and(left, right)))
const operation =
  (op: string): Binary =>
  (left, right) => ({ op, left, right })
const negated =
  (binary: Binary): Binary =>
  (left, right) =>
    not(binary(left, right))

/** Data Abstract writes IS NULL as "equal to NULL", and IS NOT NULL as "equal to not NULL". */
const equal: Binary = (left, right) => {
  if (member(right, 'value') === null) return { op: 'isNull', operand: left }
  if (member(member(right, 'condition'), 'value') === null) return not(equal(left, { value: null }))
  return { op: '=', left, right }
}

const binaries: [symbol: string, name: string, build: Binary][] = [
  ['&&', 'and', and],
  ['||', 'or', or],
  ['^', 'xor', xor],
  ['=', 'equal', equal],
  ['<>', 'notequal', negated(equal)],
  ['<', 'less', operation('<')],
  ['<=', 'lessorequal', operation('<=')],
  ['>', 'greater', operation('>')],
  ['>=', 'greaterorequal', operation('>=')],
  ['like', 'like', operation('like')],
  ['not like', 'notlike', negated(operation('like'))],
  ['in', 'in', operation('in')],
  ['not in', 'notin', negated(operation('in'))],
  ['+', 'addition', operation('+')],
  ['-', 'subtraction', operation('-')],
  ['*', 'multiply', operation('*')],
  ['/', 'divide', operation('/')],
  ['%', 'modulo', operation('%')],
  ['concat', 'concat', operation('||')],
]

/** The `WhereBuilder` global, whose results `lda.selectWhere` takes. */
export const whereBuilder: HostObject = HostObject.of(
  {
    createBinary(left: unknown, right: unknown, operator: unknown) {
      const key = keyOf(operator)
      const found = binaries.find(([symbol, name]) => key === symbol || key === name)
      if (found) return found[2](left, right)
      throw unknown('operator', operator, binaries.map(([symbol]) => symbol).join(', '))
    },
    createUnary(operand: unknown, operator: unknown = 'not') {
      const key = keyOf(operator)
      if (key === 'not' || key === '!') return not(operand)
      if (key === 'minus' || key === '-') return operation('-')({ value: 0 }, operand)
      throw unknown('operator', operator, 'not, -')
    },
    createBetween: (subject: unknown, lower: unknown, upper: unknown) =>
      and(operation('>=')(subject, lower), operation('<=')(subject, upper)),
    createList: (...items: unknown[]) => items.flat(),
    createParameter: (name: unknown) => ({ parameter: name }),
    createConstant: (value: unknown) => ({ value: constantJson(value) }),
    createNull: () => ({ value: null }),
    createField: (...names: unknown[]) => ({ field: names.at(-1) }),
    createMacro(name: unknown) {
      const now = new Date().toISOString()
      if (keyOf(name) === 'datetime') return { value: now }
      if (keyOf(name) === 'date') return { value: `${now.slice(0, 10)}T00:00:00Z` }
      throw unknown('macro', name, 'Date, DateTime')
    },
  },
  { className: 'WhereBuilder' },
)

function keyOf(name: unknown): string | undefined {
  return typeof name === 'string' ? name.toLowerCase() : undefined
}

function member(part: unknown, name: string): unknown {
  return typeof part === 'object' && part !== null ? Reflect.get(part, name) : undefined
}

function unknown(kind: string, given: unknown, known: string): ValiseError {
  const message = `WhereBuilder has no ${kind} ${describeValue(given)}. It has: ${known}.`
  return new ValiseError('invalid-request', message)
}
