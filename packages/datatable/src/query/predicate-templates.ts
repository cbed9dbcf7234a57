import type { Field, Value } from '@valise/protocol'
import { dataTypes, dateTimeForm, type ValueKind } from '@valise/protocol/internal'
import type { DerivedField } from '../fields/field-set.js'
import { copyOf } from '../store/row-record.js'
import type { TableCore } from '../table-core.js'
import { selectSlots } from './select-rows.js'

type Operator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'ilike' | 'not ilike' | 'is' | 'is not'

/** One line of a filter editor. `where.dynamic(field, operator, value)` makes the user's picks a filter. */
export interface PredicateTemplate {
  /** The field to test. For a lookup it is the source field, so the filter suits the server too. */
  readonly field: string
  readonly label: string
  /** `is` and `is not` take `null`. */
  readonly operators: readonly Operator[]
  readonly input: 'text' | 'integer' | 'number' | 'date' | 'dateTime' | 'choice' | 'none'
  /** The values to pick from when `input` is `choice`. */
  readonly choices?: readonly { readonly value: Value; readonly label: string }[]
}

type Offer = Pick<PredicateTemplate, 'operators' | 'input' | 'choices'>

const EQUALITY: readonly Operator[] = ['=', '<>']
const ORDER: readonly Operator[] = [...EQUALITY, '<', '<=', '>', '>=']

const offers: Record<ValueKind, Offer> = {
  integer: { input: 'integer', operators: ORDER },
  bigint: { input: 'integer', operators: ORDER },
  float: { input: 'number', operators: ORDER },
  decimal: { input: 'number', operators: ORDER },
  dateTime: { input: 'dateTime', operators: ORDER },
  text: { input: 'text', operators: ['ilike', 'not ilike', ...EQUALITY] },
  guid: { input: 'text', operators: EQUALITY },
  bytes: { input: 'none', operators: [] },
  boolean: {
    input: 'choice',
    operators: EQUALITY,
    choices: [true, false].map((value) => ({ value, label: String(value) })),
  },
}

export function predicateTemplates(core: TableCore, name: string | undefined): PredicateTemplate[] {
  const { fields } = core
  const wanted = name === undefined ? fields.all : [fields.at(fields.position(name))]
  return wanted.map((field) => {
    const lookup = fields.derived.find((derived) => derived.field === field)?.lookup
    const tested = lookup ? fields.at(fields.position(lookup.sourceField)) : field
    const offer = lookup ? lookupOffer(lookup) : offerFor(field)
    return {
      ...offer,
      field: tested.name,
      label: field.displayLabel ?? field.name,
      operators: tested.required ? offer.operators : [...offer.operators, 'is', 'is not'],
    }
  })
}

function offerFor(field: Field): Offer {
  const { kind } = dataTypes[field.dataType]
  const choices = field.enumValues?.map((value) => ({ value, label: value }))
  if (choices) return { input: 'choice', operators: EQUALITY, choices }
  if (kind === 'dateTime' && dateTimeForm(field) === 'date')
    return { ...offers[kind], input: 'date' }
  return offers[kind]
}

function lookupOffer({ table, keyField, resultField }: NonNullable<DerivedField['lookup']>): Offer {
  const [key, result] = [table.fields.position(keyField), table.fields.position(resultField)]
  const slots = selectSlots(table, undefined, { sortedBy: resultField, comparison: 'natural' })
  const choices = slots.map((slot) => ({
    value: copyOf(table.postedValue(slot, key)),
    label: String(table.postedValue(slot, result) ?? ''),
  }))
  return {
    input: 'choice',
    operators: EQUALITY,
    choices: choices.filter(({ value }) => value !== null),
  }
}
