import { isBlankPadded, type Field } from '../schema/field.js'
import { dataTypes, type DataType, type ValueKind } from '../values/data-type.js'
import { dateTimeForm } from '../values/date-time.js'
import { describeOperand, type Bound } from './bind-operand.js'
import { invalidWhere } from './invalid-where.js'
import type { View } from './where-plan.js'

/** The common ground on which operands are compared: how fields are seen, and constants read. */
export interface Basis {
  readonly view: View
  readonly type: Field
}

export type Family = Exclude<ValueKind, 'integer' | 'bigint' | 'float' | 'decimal'> | 'number'

export const TEXT: Field = { name: '', dataType: 'WideMemo', databaseType: 'text' }
export const DECIMAL: Field = { name: '', dataType: 'Decimal', databaseType: 'numeric' }

const PLAIN_TEXT = /^(?:text|varchar|character varying|bpchar|char|character|name)$/
const SHORT_WHOLE = /^-?\d{1,18}$/

/** The basis for operands that are compared, for equality or in order, or else the reason for none. */
export function comparisonBasis(operands: readonly Bound[], ordered: boolean): Basis {
  const typed = operands.filter(isTyped)
  const lead = typed.find(({ op }) => op !== 'constant') ?? typed[0] ?? operands.find(isNotText)
  const family = lead ? familyOf(lead) : 'text'
  const stranger = typed.find((operand) => familyOf(operand) !== family)
  if (lead && stranger) throw cannotCompare(lead, stranger, 'their types differ')

  const fields = operands.flatMap((operand) => (operand.op === 'field' ? [operand.field] : []))
  const computed = operands.some(({ op }) => op !== 'field' && op !== 'constant')
  const name = fields[0]?.name ?? ''
  if (family === 'number') {
    const basis = computed ? undefined : nativeNumberBasis(name, fields, operands)
    return basis ?? { view: 'decimal', type: { ...DECIMAL, name } }
  }
  if (family === 'text') return textBasis(name, operands, fields, ordered)
  if (new Set(fields.map((field) => dateTimeForm(field) === 'timestamptz')).size > 1) {
    throw cannotCompare(operands[0]!, operands[1]!, 'the result would depend on a time zone')
  }
  const { dataType, databaseType } = fields[0] ?? { dataType: dataTypeOf(lead!) }
  return { view: 'stored', type: { name, dataType, databaseType } }
}

export function familyOf(operand: Bound): Family {
  const { kind } = dataTypes[dataTypeOf(operand)]
  const isNumber = kind === 'integer' || kind === 'bigint' || kind === 'float' || kind === 'decimal'
  return isNumber ? 'number' : kind
}

/** Whether an operand has a type of its own. As in SQL, a string may spell a value of any type. */
export function isTyped(operand: Bound): boolean {
  if (operand.op !== 'constant') return true
  return operand.dataType !== undefined && operand.value !== null && isNotText(operand)
}

function isNotText(operand: Bound): boolean {
  return familyOf(operand) !== 'text'
}

function dataTypeOf(operand: Bound): DataType {
  if (operand.op === 'field') return operand.field.dataType
  if (operand.op !== 'constant') return operand.op === '||' ? 'WideMemo' : 'Decimal'
  if (operand.dataType) return operand.dataType
  if (typeof operand.value === 'number') return 'Decimal'
  return typeof operand.value === 'boolean' ? 'Boolean' : 'WideMemo'
}

/** Whole numbers and floats need no detour through decimals, which would pass by an index. */
function nativeNumberBasis(
  name: string,
  fields: readonly Field[],
  operands: readonly Bound[],
): Basis | undefined {
  if (fields.length > 0 && fields.every(({ dataType }) => dataTypes[dataType].kind === 'float')) {
    return { view: 'double', type: { name, dataType: fields[0]!.dataType, databaseType: 'float8' } }
  }
  const whole = operands.every((operand) =>
    operand.op === 'constant'
      ? operand.value === null || fitsInt8(operand.value)
      : dataTypes[dataTypeOf(operand)].range !== undefined,
  )
  return whole ? { view: 'stored', type: { name, dataType: 'LargeInt' } } : undefined
}

function fitsInt8(value: boolean | number | string): boolean {
  if (typeof value !== 'string') return Number.isSafeInteger(value)
  if (SHORT_WHOLE.test(value)) return true
  return /^-?\d{19}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value)
}

function textBasis(
  name: string,
  operands: readonly Bound[],
  fields: readonly Field[],
  ordered: boolean,
): Basis {
  const varying = operands.filter(({ op }) => op !== 'constant')
  const sole = varying.length === 1 ? fields[0] : undefined
  const labels = fields.find((field) => field.enumValues)?.enumValues
  if (labels && ordered) {
    const alike = fields.filter(
      (field) => JSON.stringify(field.enumValues) === JSON.stringify(labels),
    )
    if (alike.length === varying.length) {
      return { view: 'rank', type: { name, dataType: 'Integer', enumValues: labels } }
    }
    throw cannotCompare(operands[0]!, operands[1]!, 'they do not sort in the same order')
  }
  if (sole && (isBlankPadded(sole) || (labels && !isPlainText(sole)))) {
    const { dataType, databaseType, enumValues } = sole
    return { view: 'stored', type: { name, dataType, databaseType, enumValues } }
  }
  // The text of a time of day sorts as the time does, once a constant is spelled the same way.
  if (fields.length > 0 && fields.length === varying.length && fields.every(isTimeOfDay)) {
    return { view: 'stored', type: { ...TEXT, name, databaseType: 'time' } }
  }
  const opaque = operands.find((operand) => operand.op === 'field' && !isPlainText(operand.field))
  if (opaque && ordered) {
    throw invalidWhere(
      `cannot put ${describeOperand(opaque)} in order, since only its text is known outside the database. Use =, in, like or is`,
    )
  }
  return { view: 'text', type: { ...TEXT, name, enumValues: sole?.enumValues } }
}

/** Whether the column holds text, and not another type that merely travels as text. */
export function isPlainText({ dataType, databaseType }: Field): boolean {
  return databaseType === undefined ? dataType !== 'Xml' : PLAIN_TEXT.test(databaseType)
}

function isTimeOfDay({ databaseType }: Field): boolean {
  return databaseType === 'time' || databaseType === 'time without time zone'
}

function cannotCompare(left: Bound, right: Bound, reason: string): Error {
  return invalidWhere(
    `cannot compare ${describeOperand(left)} with ${describeOperand(right)}: ${reason}`,
  )
}
