import type { Field, Value } from '@valise/protocol'
import type { WireChange, WireDelta } from '@valise/streamer'
import { checkElementSize } from '@valise/streamer/internal'
import type { ByteReader } from '../bytes/byte-reader.js'
import { COUNTED } from '../values/value-codec.js'
import {
  listedField,
  unreadableValue,
  type ElementContext,
  type WireField,
} from '../values/wire-field.js'
import { CHANGE_STATUSES, CHANGE_TYPES } from './change-codes.js'

const LEAST_NAME_BYTES = 4
/** The type, record id, status and the count of the message. */
const CHANGE_HEAD_BYTES = 16

export function readDelta(
  input: ByteReader,
  { name, narrow, maxCells }: ElementContext,
  known: readonly Field[] | undefined,
): WireDelta {
  // The short form of an empty delta is this count alone. Otherwise the later count is the true one.
  if (input.i32() === 0 && input.remaining === 0) {
    const keyFields = (known ?? []).filter((field) => field.inPrimaryKey).map(({ name }) => name)
    return { name, fields: [], keyFields, reduced: false, changes: [] }
  }
  const list = <T>(readItem: () => T): T[] => {
    const length = input.count(LEAST_NAME_BYTES)
    checkElementSize(name, length, 0, 0)
    return Array.from({ length }, readItem)
  }
  const listed = list(() => ({ name: input.str(), type: input.dataType() }))
  const keys = list(() => input.str())
  const names = narrow.decodeNames([...listed.map((field) => field.name), ...keys], known)
  const wires = listed.map(({ type }, at) => listedField(names[at]!, type, narrow, known))
  const reduced = input.u8() !== 0

  const changeCount = input.count(CHANGE_HEAD_BYTES + 2 * Math.ceil(wires.length / 8))
  checkElementSize(name, wires.length, changeCount, maxCells)
  const readSide = sideReader(input, name, wires)
  const changes: WireChange[] = []
  while (changes.length < changeCount) {
    const type = input.choice(CHANGE_TYPES, 'type of change')
    const recordId = input.i32()
    const status = input.choice(CHANGE_STATUSES, 'status of a change')
    const message = input.text()
    changes.push({ type, recordId, status, message, oldValues: readSide(), newValues: readSide() })
  }
  input.finish()
  const fields = wires.map(({ field }) => field)
  return { name, fields, keyFields: names.slice(fields.length), reduced, changes }
}

/**
 * Reads one side of a change at each call. Unlike a table's mask, a change's has a bit set for each
 * value that is there.
 */
function sideReader(input: ByteReader, table: string, wires: readonly WireField[]): () => Value[] {
  const { bytes, view } = input
  const maskBytes = Math.ceil(wires.length / 8)
  const nulls = wires.map((): Value => null)
  // An update repeats most of its old values, so each field's last text is used again if it fits.
  const lastAt = new Int32Array(wires.length)
  const last = nulls.slice()
  return () => {
    const mask = input.skip(maskBytes)
    const values = nulls.slice()
    for (let position = 0; position < wires.length; position++) {
      if (((bytes[mask + (position >> 3)]! >> (position & 7)) & 1) === 0) continue
      const { codec } = wires[position]!
      const at = input.position
      input.skip(codec.size === COUNTED ? input.i32() : codec.size)
      const isText = typeof last[position] === 'string'
      if (!isText || !sameBytes(bytes, lastAt[position]!, at, input.position - at)) {
        if (codec.accepts?.(view, at) === false) throw unreadableValue(table, wires[position]!, at)
        last[position] = codec.read(view, at)
        lastAt[position] = at
      }
      values[position] = last[position]!
    }
    return values
  }
}

function sameBytes(bytes: Uint8Array, a: number, b: number, length: number): boolean {
  for (let at = 0; at < length; at++) if (bytes[a + at] !== bytes[b + at]) return false
  return true
}
