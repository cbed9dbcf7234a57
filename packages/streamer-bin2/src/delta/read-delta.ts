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
  const changes: WireChange[] = []
  while (changes.length < changeCount) {
    changes.push({
      type: input.choice(CHANGE_TYPES, 'type of change'),
      recordId: input.i32(),
      status: input.choice(CHANGE_STATUSES, 'status of a change'),
      message: input.text(),
      oldValues: readSide(input, name, wires),
      newValues: readSide(input, name, wires),
    })
  }
  input.finish()
  const fields = wires.map(({ field }) => field)
  return { name, fields, keyFields: names.slice(fields.length), reduced, changes }
}

/** Unlike a table's mask, a change's has a bit set for each value that is there. */
function readSide(input: ByteReader, table: string, wires: readonly WireField[]): Value[] {
  const mask = input.skip(Math.ceil(wires.length / 8))
  return wires.map((wire, position) => {
    if (((input.bytes[mask + (position >> 3)]! >> (position & 7)) & 1) === 0) return null
    const { codec } = wire
    const at = input.position
    input.skip(codec.size === COUNTED ? input.i32() : codec.size)
    if (codec.accepts?.(input.view, at) === false) throw unreadableValue(table, wire, at)
    return codec.read(input.view, at)
  })
}
