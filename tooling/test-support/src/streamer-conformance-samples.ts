import {
  Dataset,
  type ChangeValues,
  type Delta,
  type DeltaChange,
  type Field,
} from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import { expect } from 'vitest'

export const orderFields: readonly Field[] = [
  { name: 'id', dataType: 'AutoInc', databaseType: 'int4', inPrimaryKey: true },
  { name: 'note', dataType: 'WideString', databaseType: 'varchar', size: 40 },
  { name: 'day', dataType: 'DateTime', databaseType: 'date' },
  { name: 'total', dataType: 'Currency', databaseType: 'money', scale: 2 },
]

export const orders = new Dataset({
  name: 'orders',
  fields: orderFields,
  rows: [
    [1, 'first', '1975-05-11', '2.30'],
    [2, '', null, '-0.01'],
    [3, null, '2026-03-29', null],
  ],
})

/** A side of a change to `orders` that carries nothing. */
export const nothing: ChangeValues = orderFields.map(() => undefined)

/** A delta of `orders`. A change is pending, and carries nothing, unless it says otherwise. */
export function orderDelta(
  ...changes: (Partial<DeltaChange> & Pick<DeltaChange, 'type'>)[]
): Delta {
  return {
    name: 'orders',
    fields: orderFields,
    keyFields: ['id'],
    changes: changes.map((change, recordId) => ({
      recordId,
      status: 'pending',
      message: '',
      oldValues: nothing,
      newValues: nothing,
      ...change,
    })),
  }
}

export const orderChanges: Delta = orderDelta(
  { type: 'insert', newValues: [-1, null, undefined, '9.99'] },
  { type: 'update', oldValues: orders.row(0), newValues: [1, null, '1975-05-11', '2.40'] },
  { type: 'delete', oldValues: orders.row(2) },
)

/** The packet that some calls write. */
export function packetOf(
  streamer: DataStreamer,
  write: (streamer: DataStreamer) => unknown,
): Promise<Uint8Array> {
  streamer.initializeWrite()
  write(streamer)
  return streamer.finalize()
}

/** A dataset as plain data, since `toEqual` cannot see its private rows. */
export function contentsOf(dataset: Dataset): object {
  return { name: dataset.name, fields: dataset.fields, rows: [...dataset.rows()] }
}

/** For `toThrow`: one of our errors, with this code and a message that matches. */
export function errorWith(code: string, message: RegExp = /./): Error {
  return expect.objectContaining({ code, message: expect.stringMatching(message) })
}
