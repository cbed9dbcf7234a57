import type { Value } from '@valise/client'
import type { Column, Sheet } from './sheet.js'

const whole = new Intl.NumberFormat('en-GB')
const euros = new Intl.NumberFormat('en-GB', { style: 'currency', currency: 'EUR' })
const days = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' })

export function formatValue(kind: Column['kind'], value: Value | undefined): string {
  if (value === null || value === undefined) return ''
  if (value instanceof Uint8Array) return counted(value.length, 'byte')
  const text = String(value)
  switch (kind) {
    case 'key':
      return text.replace('-', '−')
    case 'number':
      return whole.format(Number(value))
    case 'money':
      // Given text, the formatter keeps every digit.
      return euros.format(text as `${number}`)
    case 'percent':
      return `${text}%`
    case 'date':
      return Number.isNaN(Date.parse(text)) ? text : days.format(Date.parse(text))
    default:
      return text
  }
}

/** A value of a column's stored field, in words: for a lookup, what its key stands for. */
export function describeValue({ table }: Sheet, column: Column, value: Value | undefined): string {
  const choices = column.source && table.predicateEditorRowTemplates(column.field)[0]?.choices
  const label = choices ? choices.find((choice) => choice.value === value)?.label : undefined
  return label ?? (formatValue(column.kind, value) || 'empty')
}

export function counted(count: number, noun: string): string {
  return `${whole.format(count)} ${noun}${count === 1 ? '' : 's'}`
}
