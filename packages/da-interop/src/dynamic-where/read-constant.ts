import { ValiseError, type Operand } from '@valise/protocol'
import {
  dataTypeNamed,
  dataTypes,
  decodeValue,
  describeValue,
  valueToJson,
} from '@valise/protocol/internal'
import type { XmlElement } from '../xml/parse-xml.js'

/** How JavaScript prints a `Date`, which is what the vendor's client sends for one. */
const PRINTED_DATE = /^\w{3} (\w{3} \d\d \d{4} \d\d:\d\d:\d\d) GMT/

export function readConstant({ attributes, text }: XmlElement): Operand {
  if (/^(?:1|true)$/i.test(attributes.get('null') ?? '')) return { value: null }
  const typeName = attributes.get('type') ?? 'Unknown'
  if (typeName === 'Unknown') return { value: text }
  const dataType = dataTypeNamed(typeName)
  if (dataType === undefined) {
    const message = `The Dynamic Where has a constant of the unknown type ${describeValue(typeName)}.`
    throw new ValiseError('invalid-request', message)
  }
  const { kind } = dataTypes[dataType]
  // Text takes the type of what it is compared with, and a GUID is often kept in a text column.
  if (kind === 'text' || kind === 'guid') return { value: text }
  if (kind === 'dateTime') return { value: readDateTime(text.trim()), dataType }
  return { value: valueToJson(decodeValue({ name: 'constant', dataType }, text.trim())), dataType }
}

function readDateTime(text: string): string {
  const printed = PRINTED_DATE.exec(text)?.[1]
  const time = /^-?\d+$/.test(text)
    ? Number(text) * 1000
    : Date.parse(printed ? `${printed} UTC` : '')
  return wallClock(new Date(time)) ?? text
}

/** The macros that take no arguments, by the server's clock in UTC. */
export function readMacro(text: string, now: Date): Operand {
  const clock = wallClock(now)!
  switch (text.trim().replace(/\(\)$/, '').toLowerCase()) {
    case 'date':
      return { value: clock.slice(0, 10), dataType: 'DateTime' }
    case 'datetime':
      return { value: clock, dataType: 'DateTime' }
    case 'time':
      return { value: clock.slice(11) }
    default: {
      const message = `The Dynamic Where has the macro ${describeValue(text)}. Valise knows Date, Time and DateTime.`
      throw new ValiseError('unsupported', message)
    }
  }
}

function wallClock(date: Date): string | undefined {
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace(/(?:\.000)?Z$/, '')
}
