import { createHash } from 'node:crypto'
import type { Delta, Field, Schema, Value } from '@valise/protocol'
import {
  compareText,
  dataTypes,
  formatDateTime,
  inUtc,
  isSpecialDecimal,
  parseDateTime,
  parseDecimal,
  valueToText,
  withPlaces,
} from '@valise/protocol/internal'

// Receipts outlive releases: changing what is hashed needs a new RECEIPT_VERSION.

type Spelling = (value: NonNullable<Value>) => string

const FLUSH_AT = 1 << 16

/**
 * A hash of what the deltas ask for. It is the same in every format, in any order of fields, and
 * whether or not updates are reduced. The deltas need not suit the schema, which may have changed.
 */
export function payloadHash(deltas: readonly Delta[], schema: Schema): string {
  const hash = createHash('sha256')
  let text = ''
  for (const { name, fields, keyFields, changes } of deltas) {
    const known = schema.tables.find((table) => table.name === name)?.fields ?? []
    const columns = fields
      .map((field, at) => ({
        at,
        label: framed(field.name),
        isKey: keyFields.includes(field.name),
        spell: spellingFor(field, known),
      }))
      .sort((a, b) => compareText(a.label, b.label))
    text += `T${framed(name)}`
    for (const { type, recordId, oldValues, newValues } of changes) {
      text += `C${type}${recordId};`
      for (const { at, label, isKey, spell } of columns) {
        let [from, to] = [oldValues[at], newValues[at]]
        if (type === 'insert') from = undefined
        else if (type === 'delete') to = undefined
        else if (isKey && from === undefined) from = to
        if (type === 'update' && (to === undefined || Object.is(from, to))) {
          if (!isKey && keyFields.length > 0) continue
          to = from
        }
        if (from === undefined && to === undefined) continue
        const [before, after] = [side(from, spell), side(to, spell)]
        if (type === 'update' && before === after && !isKey && keyFields.length > 0) continue
        text += label + before + after
      }
      if (text.length < FLUSH_AT) continue
      hash.update(text)
      text = ''
    }
  }
  return hash.update(text).digest('hex')
}

function side(value: Value | undefined, spell: Spelling): string {
  if (value === undefined) return '-'
  return value === null ? 'N' : framed(spell(value))
}

function framed(text: string): string {
  return `${text.length}:${text}`
}

/** Formats spell decimals and times in their own ways, and some send the awkward ones as text. */
function spellingFor(field: Field, known: readonly Field[]): Spelling {
  let { kind } = dataTypes[field.dataType]
  const declared = kind === 'text' ? known.find(({ name }) => name === field.name) : undefined
  if (declared) kind = dataTypes[declared.dataType].kind
  if (kind === 'decimal') return plainDecimal
  return kind === 'dateTime' ? plainDateTime : valueToText
}

function plainDecimal(value: NonNullable<Value>): string {
  const decimal = parseDecimal(String(value))
  return decimal === undefined || isSpecialDecimal(decimal) ? String(value) : withPlaces(decimal, 0)
}

const USUAL_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d*[1-9])?Z?$/

function plainDateTime(value: NonNullable<Value>): string {
  const text = String(value)
  if (USUAL_TIME.test(text)) return text.endsWith('Z') ? text.slice(0, -1) : text
  const parts = parseDateTime(text)
  return parts ? formatDateTime(inUtc(parts), 'timestamp') : text
}
