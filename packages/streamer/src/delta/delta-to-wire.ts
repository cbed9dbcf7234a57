import { ValiseError, type Delta, type DeltaChange, type Field, type Value } from '@valise/protocol'
import {
  dataTypes,
  decodeValue,
  isLogged,
  reduceDelta,
  type ValueKind,
} from '@valise/protocol/internal'
import type { WireChange, WireDelta } from '../format/packet-format.js'
import { isNewRow } from './delta-from-wire.js'

/** Values that every format can hold. One stands on a side that is ignored, to mark the other side. */
const PLACEHOLDERS: Record<ValueKind, string> = {
  integer: '0',
  bigint: '0',
  float: '0',
  decimal: '0',
  boolean: 'false',
  text: '',
  bytes: '',
  guid: '00000000-0000-0000-0000-000000000000',
  dateTime: '2000-01-01',
}

/**
 * A packet has one mark, "no value", for both NULL and "not carried". This spells a delta so that
 * `deltaFromWire` can tell them apart, and so that "not carried" never reads as "set to NULL".
 */
export function deltaToWire(source: Delta, reduce: boolean): WireDelta {
  const isRequest = source.changes.every((change) => change.status === 'pending')
  const nullKey = findNullKey(source)
  const delta = reduce && isRequest && !nullKey ? reduceDelta(source) : source
  const { name, keyFields, changes } = delta
  const flagged = isRequest && !nullKey && delta.reduced === true

  // Leaving a field out of the list is the only way to leave it out of a full update.
  const listsAll = flagged || changes.every(isNewRow)
  const isCarried = (at: number): boolean =>
    changes.some(
      ({ oldValues, newValues }) => oldValues[at] !== undefined || newValues[at] !== undefined,
    )
  const kept = [...delta.fields.keys()].filter((at) => {
    const field = delta.fields[at]!
    return (listsAll && isLogged(field)) || keyFields.includes(field.name) || isCarried(at)
  })
  const fields = kept.map((at) => delta.fields[at]!)

  const reduced = flagged || changes.some((change) => hasGaps(change, kept))
  if (reduced && nullKey) {
    const message = `An update of "${name}" changes the key "${nullKey.name}" to or from NULL, which a reduced delta cannot say. Give the update all its values.`
    throw new ValiseError('invalid-value', message, { table: name, field: nullKey.name })
  }

  const marks = fields.map((field) =>
    decodeValue(field, PLACEHOLDERS[dataTypes[field.dataType].kind]),
  )
  const spelt = changes.map((change) => spell(change, kept, marks, reduced))
  return { name, fields, keyFields, reduced, changes: spelt }
}

function spell(
  change: DeltaChange,
  kept: readonly number[],
  marks: readonly Value[],
  reduced: boolean,
): WireChange {
  const { type, recordId, status, message } = change
  const pending = status === 'pending'
  const noNewSide = lacksNewSide(change)
  const isNew = isNewRow(change)
  const oldValues = new Array<Value>(kept.length)
  const newValues = new Array<Value>(kept.length)
  for (let at = 0; at < kept.length; at++) {
    let before = change.oldValues[kept[at]!]
    let after = change.newValues[kept[at]!]
    if (isNew) {
      before = after === null ? marks[at] : null
    } else if (noNewSide) {
      after = pending && before === undefined ? marks[at] : null
    } else if (after === undefined) {
      after = before
    } else if (after === null && (pending ? before === undefined : reduced && before == null)) {
      // With no value on either side, the NULL would pass for "unchanged".
      before = marks[at]
    }
    oldValues[at] = before ?? null
    newValues[at] = after ?? null
  }
  return { type, recordId, status, message, oldValues, newValues }
}

/** Only a failed delete has a use for new values: the row that it conflicts with. */
function lacksNewSide({ type, status, newValues }: DeltaChange): boolean {
  return status === 'failed' ? newValues.every((value) => value === undefined) : type === 'delete'
}

/** Whether the change leaves out new values, in a way that only a reduced delta can. */
function hasGaps(change: DeltaChange, kept: readonly number[]): boolean {
  if (isNewRow(change) || lacksNewSide(change)) return false
  return kept.some((at) => change.newValues[at] === undefined)
}

/** A reduced delta reads a key on one side only as unchanged, so it cannot say this. */
function findNullKey({ fields, keyFields, changes }: Delta): Field | undefined {
  return fields.find(
    (field, at) =>
      keyFields.includes(field.name) &&
      changes.some(
        ({ type, status, oldValues, newValues }) =>
          type === 'update' &&
          status === 'pending' &&
          newValues[at] !== undefined &&
          (oldValues[at] === null) !== (newValues[at] === null),
      ),
  )
}
