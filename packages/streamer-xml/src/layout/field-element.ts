import type { Field } from '@valise/protocol'
import { dataTypeNamed } from '@valise/protocol/internal'
import type { XmlElement } from '../syntax/xml-element.js'
import { tag, type Attributes } from '../syntax/tag.js'

const TEXTS = ['databaseType', 'displayLabel', 'description'] as const
const EMPTIABLE = [...TEXTS, 'enumValues', 'attributes'] as const

/** Each number's range. Precision and scale stop where PostgreSQL's do. */
const NUMBERS = [
  ['size', 0, 2 ** 31 - 1],
  ['precision', 0, 1000],
  ['scale', -1000, 1000],
] as const

/** Each flag's value when it is left out. */
const FLAGS = [
  ['inPrimaryKey', false],
  ['required', false],
  ['readOnly', false],
  ['hasDefault', false],
  ['logChanges', true],
] as const

/** A `<Field>`, as lines. With `writeEmpty`, a property that is not set is an empty attribute. */
export function writeField(field: Field, writeEmpty: boolean): string[] {
  const attributes: Attributes = { name: field.name, dataType: field.dataType }
  for (const key of [...TEXTS, ...NUMBERS.map(([key]) => key)]) {
    const value = String(field[key] ?? '')
    if (writeEmpty || value !== '') attributes[key] = value
  }
  for (const [key, unset] of FLAGS) {
    const value = field[key] ?? unset
    if (writeEmpty || value !== unset) attributes[key] = value
  }
  // An empty attribute means "not set", so what is set to nothing is listed apart.
  const empty = EMPTIABLE.filter((key) => field[key] !== undefined && isEmpty(field[key]))
  attributes.empty = empty.join(' ') || undefined

  const children = [
    ...(field.enumValues ?? []).map((value) => tag('EnumValue', { value }, '/>')),
    ...Object.entries(field.attributes ?? {}).map(([name, value]) =>
      tag('Attribute', { name, value }, '/>'),
    ),
  ]
  if (children.length === 0) return [tag('Field', attributes, '/>')]
  return [tag('Field', attributes), ...children.map((child) => `  ${child}`), '</Field>']
}

export function readField(element: XmlElement): Field {
  const name = element.required('name')
  const dataType = dataTypeNamed(element.required('dataType'))
  if (!dataType) throw element.badAttribute('dataType', 'a type such as Integer or WideString')
  const field: { -readonly [Key in keyof Field]: Field[Key] } = { name, dataType }

  const empty = element.attribute('empty')?.split(' ') ?? []
  for (const key of TEXTS) {
    const text = element.attribute(key) ?? ''
    if (text !== '' || empty.includes(key)) field[key] = text
  }
  for (const [key, least, most] of NUMBERS) {
    const number = element.integer(key, least, most)
    if (number !== undefined) field[key] = number
  }
  for (const [key, unset] of FLAGS) {
    if (element.flag(key) === !unset) field[key] = !unset
  }

  const children = element.content('EnumValue', 'Attribute')
  const named = (wanted: string): XmlElement[] => children.filter(({ name }) => name === wanted)
  const enumValues = named('EnumValue').map((child) => child.required('value'))
  if (enumValues.length > 0 || empty.includes('enumValues')) field.enumValues = enumValues
  const others = named('Attribute').map((child) => [
    child.required('name'),
    child.required('value'),
  ])
  if (others.length > 0 || empty.includes('attributes'))
    field.attributes = Object.fromEntries(others)
  return field
}

function isEmpty(value: string | object): boolean {
  return typeof value === 'string' ? value === '' : Object.keys(value).length === 0
}
