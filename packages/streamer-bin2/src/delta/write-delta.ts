import type { Value } from '@valise/protocol'
import { dataTypes } from '@valise/protocol/internal'
import type { WireChange, WireDelta } from '@valise/streamer'
import type { ByteWriter } from '../bytes/byte-writer.js'
import type { NarrowText } from '../values/narrow-text.js'
import { widenFor, wireField, type WireField } from '../values/wire-field.js'
import { CHANGE_STATUSES, CHANGE_TYPES } from './change-codes.js'

/**
 * Writes a delta in its long form. A delta has nowhere to note the true type of a field that goes
 * as wide text; the table's own fields restore it on reading.
 */
export function writeDelta(output: ByteWriter, delta: WireDelta, narrow: NarrowText): void {
  const start = output.position
  const wires = delta.fields.map((field) => wireField(field, narrow))
  if (writeAs(output, delta, wires)) return
  output.position = start
  const widened = wires.map((wire, at) => widenFor(wire, narrow, valuesAt(delta.changes, at)))
  writeAs(output, delta, widened)
}

/** Returns `false` as soon as a value does not fit its wire type. */
function writeAs(output: ByteWriter, delta: WireDelta, wires: readonly WireField[]): boolean {
  const { keyFields, reduced, changes } = delta
  output.i32(changes.length)
  output.i32(wires.length)
  for (const { field, wireType } of wires) {
    output.name(field.name)
    output.u8(dataTypes[wireType].code)
  }
  output.i32(keyFields.length)
  for (const key of keyFields) output.name(key)
  output.u8(reduced ? 1 : 0)
  output.i32(changes.length)
  return changes.every((change) => {
    output.i32(CHANGE_TYPES.indexOf(change.type))
    output.i32(change.recordId)
    output.i32(CHANGE_STATUSES.indexOf(change.status))
    output.text(change.message)
    return writeSide(output, wires, change.oldValues) && writeSide(output, wires, change.newValues)
  })
}

function writeSide(
  output: ByteWriter,
  wires: readonly WireField[],
  values: readonly Value[],
): boolean {
  for (let first = 0; first < values.length; first += 8) {
    let present = 0
    for (let bit = 0; bit < 8; bit++) if (values[first + bit] != null) present |= 1 << bit
    output.u8(present)
  }
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!
    if (value !== null && wires[at]!.codec.write(output, value) === false) return false
  }
  return true
}

function* valuesAt(changes: readonly WireChange[], position: number): Iterable<Value> {
  for (const { oldValues, newValues } of changes)
    yield* [oldValues[position]!, newValues[position]!]
}
