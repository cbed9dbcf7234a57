import type { Delta } from '@valise/protocol'
import { changesField } from '@valise/protocol/internal'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { deltas, deltasWith, everyField } from './streamer-conformance-arbitraries.js'
import {
  errorWith,
  nothing,
  orderChanges,
  orderDelta,
  orderFields,
  orders,
  packetOf,
} from './streamer-conformance-samples.js'
import type { CreateStreamer } from './streamer-conformance.js'

/** What every format does with deltas. */
export function deltaConformance(create: CreateStreamer, runs: fc.Parameters<unknown>): void {
  async function roundTrip(delta: Delta, sendReducedDelta = false): Promise<Delta> {
    const packet = await create({ sendReducedDelta }).writeDeltaPacket(delta)
    return create().readDeltaFrom(packet, undefined, { fields: delta.fields })
  }
  const anyDelta = fc.oneof(deltas, deltasWith(everyField, { native: true }))

  it('keeps every pending change, and keeps unset apart from NULL', () =>
    fc.assert(
      fc.asyncProperty(anyDelta, async (delta) => {
        expect(await roundTrip(delta)).toStrictEqual(delta)
      }),
      runs,
    ))

  it('reduces updates to their keys and changed fields, and nothing else', () =>
    fc.assert(
      fc.asyncProperty(anyDelta, async (delta) => {
        const expected = delta.changes.map((change) => {
          if (change.type !== 'update') return change
          const cut = <T>(values: readonly T[]): (T | undefined)[] =>
            values.map((value, at) => (at === 0 || changesField(change, at) ? value : undefined))
          return { ...change, oldValues: cut(change.oldValues), newValues: cut(change.newValues) }
        })
        const read = await roundTrip(delta, true)
        expect(read.reduced).toBe(true)
        expect(read.changes).toStrictEqual(expected)
      }),
      runs,
    ))

  it('never turns a value that is not carried into NULL', async () => {
    const partial = orderDelta(
      {
        type: 'update',
        oldValues: [1, 'a', undefined, '1.00'],
        newValues: [1, 'b', undefined, undefined],
      },
      {
        type: 'update',
        oldValues: [2, undefined, undefined, '1.00'],
        newValues: [2, undefined, undefined, null],
      },
      { type: 'delete', oldValues: [3, undefined, undefined, null] },
    )
    const [first, second, third] = (await roundTrip(partial)).changes
    expect(first!.newValues).toStrictEqual([1, 'b', undefined, '1.00'])
    expect(first!.oldValues).toStrictEqual([1, 'a', undefined, '1.00'])
    expect([second, third]).toStrictEqual(partial.changes.slice(1))
  })

  it('keeps a change to NULL whose old value is not known', async () => {
    const blind = {
      oldValues: [1, undefined, undefined, undefined],
      newValues: [1, null, undefined, undefined],
    }
    const [change] = (await roundTrip(orderDelta({ type: 'update', ...blind }))).changes
    expect(change!.newValues).toStrictEqual(blind.newValues)
    expect(change!.oldValues[1]).not.toBeNull()
  })

  it('sends a change of key to NULL in full, since a reduced delta could not say it', async () => {
    const delta = orderDelta({
      type: 'update',
      oldValues: orders.row(0),
      newValues: [null, ...orders.row(0).slice(1)],
    })
    expect(await roundTrip(delta, true)).toStrictEqual(delta)
  })

  it.each([false, true])('keeps the new side of a reply exact (reducing: %s)', async (reduce) => {
    const sent = [1, 'first', undefined, undefined]
    const reply = orderDelta(
      { type: 'insert', status: 'resolved', newValues: orders.row(2) },
      { type: 'update', status: 'resolved', oldValues: sent, newValues: [1, 'x', null, null] },
      {
        type: 'update',
        message: 'Held.',
        oldValues: sent,
        newValues: [1, 'y', undefined, undefined],
      },
      { type: 'update', status: 'failed', message: 'Gone: <&>\r\n😀', oldValues: orders.row(0) },
      {
        type: 'delete',
        status: 'failed',
        oldValues: orders.row(1),
        newValues: [2, null, null, '5.00'],
      },
      { type: 'delete', status: 'resolved', oldValues: orders.row(1) },
      { type: 'insert', status: 'failed', newValues: [-1, null, undefined, '1.00'] },
    )
    const withoutOld = ({ changes }: Delta): object[] =>
      changes.map(({ oldValues: _, ...rest }) => rest)
    expect(withoutOld(await roundTrip(reply, reduce))).toStrictEqual(withoutOld(reply))
  })

  it('takes its types from a dataset of the same name, or from the target', async () => {
    const streamer = create()
    await streamer.initializeRead(
      await packetOf(create(), (writer) => [
        writer.writeDelta(orderChanges),
        writer.writeDataset(orders),
      ]),
    )
    expect(streamer.readDelta('orders')).toEqual(orderChanges)

    const taken: Delta[] = []
    const target = { name: 'orders', realFields: orderFields, processDelta: taken.push.bind(taken) }
    await create().readDeltaFrom(await create().writeDeltaPacket(orderChanges), target)
    expect(taken).toEqual([orderChanges])
  })

  it('reads an empty delta, and the delta after it', async () => {
    const streamer = create()
    const empty = { ...orderDelta(), name: 'empty' }
    await streamer.initializeRead(
      await packetOf(create(), (writer) => [
        writer.writeDelta(empty),
        writer.writeDelta(orderChanges),
      ]),
    )
    expect(streamer.readDelta('empty', undefined, { fields: orderFields })).toEqual(empty)
    expect(streamer.readDelta('orders').changes).toHaveLength(3)
  })

  it('names a field that the table lacks, and a value of the wrong type', async () => {
    const packet = await create().writeDeltaPacket(orderChanges)
    const read = (fields: typeof orderFields): Promise<Delta> =>
      create().readDeltaFrom(packet, undefined, { fields })
    await expect(read(orderFields.slice(0, 3))).rejects.toThrow(errorWith('unknown-field', /total/))
    await expect(read(orderFields.with(1, { name: 'note', dataType: 'Integer' }))).rejects.toThrow(
      errorWith('invalid-value', /note/),
    )
    const wrong = orderDelta({ type: 'insert', newValues: nothing.with(0, 1.5) })
    await expect(create().writeDeltaPacket(wrong)).rejects.toThrow(errorWith('invalid-value', /id/))
  })
}
