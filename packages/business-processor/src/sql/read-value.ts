import type { Field, Value } from '@valise/protocol'
import {
  coercerFor,
  dataTypes,
  dateTimeForm,
  decodeValue,
  formatDateTime,
  holdsInstants,
  inUtc,
  isBetweenSingles,
  parseDateTime,
  shortestSingle,
  type ValueKind,
} from '@valise/protocol/internal'

/** Turns what `selectValue` yields into a canonical value. */
export type ValueReader = (text: string | null) => Value

/**
 * The reader for one field, to make once before a loop. It throws `invalid-value` for text that the
 * field cannot hold, as when a hand-written schema gives a column the wrong type.
 */
export function valueReader(field: Field): ValueReader {
  return readers[dataTypes[field.dataType].kind](field)
}

/** Reads one value; see `valueReader`. */
export function readValue(field: Field, text: string | null): Value {
  return valueReader(field)(text)
}

// Each reader has a short way for the usual text, and leaves the rest, errors too, to `decodeValue`.
const readers: Record<ValueKind, (field: Field) => ValueReader> = {
  integer(field) {
    const [least = 0, most = 0] = dataTypes[field.dataType].range!.map(Number)
    return (text) => {
      if (text === null) return null
      const value = text === '' ? NaN : Number(text)
      const fits = Number.isInteger(value) && value >= least && value <= most
      return fits ? value : decodeValue(field, text)
    }
  },
  bigint: (field) =>
    field.databaseType === 'int8' && field.dataType !== 'LargeUInt'
      ? (text) =>
          text !== null && SHORT_WHOLE.test(text) ? BigInt(text) : decodeValue(field, text)
      : general(field),
  float: (field) => (text) => {
    if (text === null) return null
    const value = Number(text)
    if (!value) return decodeValue(field, text)
    // PostgreSQL prints one real, ±7.038531e-26, so near the half-way point that a double lands on
    // it, and would then round to the wrong float.
    const misleads = field.dataType === 'SingleFloat' && isBetweenSingles(value)
    return misleads ? shortestSingle(2 * value - Math.fround(value)) : value
  },
  boolean: (field) => (text) => text === 'true' || (text !== 'false' && decodeValue(field, text)),
  // PostgreSQL writes a numeric out in full, so there is no exponent to guard against.
  decimal: coercerFor,
  guid: (field) => (field.databaseType === 'uuid' ? asItIs : general(field)),
  text: (field) => (holdsInstants(field) ? withInstantsInUtc : asItIs),
  bytes: () => readHex,
  dateTime(field) {
    const form = dateTimeForm(field)
    if (form === 'date') {
      return (text) => (text?.length === 10 && text[4] === '-' ? text : decodeValue(field, text))
    }
    const zone = form === 'timestamptz' ? 'Z' : ''
    return (text) =>
      text !== null && PLAIN_TIMESTAMP.test(text)
        ? `${text.slice(0, 10)}T${text.slice(11)}${zone}`
        : decodeValue(field, text)
  },
}

const SHORT_WHOLE = /^-?\d{1,18}$/
const PLAIN_TIMESTAMP = /^\d{4}-\d\d-\d\d [\d:.]+$/
const INSTANT = /\d{4,}-\d\d-\d\d [\d:.]+[+-][\d:]+(?: BC)?/g

function asItIs(text: string | null): Value {
  return text
}

function general(field: Field): ValueReader {
  return (text) => decodeValue(field, text)
}

function readHex(text: string | null): Value {
  if (text === null) return null
  // Not `Buffer.from(text)`, whose result is a Buffer and shares its memory with others.
  const bytes = new Uint8Array(text.length / 2)
  Buffer.from(bytes.buffer).write(text, 'hex')
  return bytes
}

/** Respells an array or range of instants as PostgreSQL would on a connection set to UTC. */
function withInstantsInUtc(text: string | null): Value {
  if (text === null) return null
  return text.replace(INSTANT, (instant) =>
    formatDateTime(inUtc(parseDateTime(instant)!), 'timestamptz')
      .replace('T', ' ')
      .replace('Z', '+00'),
  )
}
