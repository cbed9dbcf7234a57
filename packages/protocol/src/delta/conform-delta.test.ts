import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import type { ChangeValues, Delta, DeltaChange, Field } from '../index.js'
import { conformDelta, reduceDelta } from '../internal.js'

const id: Field = { name: 'id', dataType: 'LargeInt' }
const day: Field = { name: 'day', dataType: 'DateTime', databaseType: 'date' }
const note: Field = { name: 'note', dataType: 'WideString' }

function delta(
  fields: Field[],
  oldValues: ChangeValues,
  newValues: ChangeValues,
  rest: Partial<DeltaChange> = {},
): Delta {
  const change = { type: 'update', recordId: 1, status: 'pending', message: '' } as const
  return {
    name: 't',
    fields,
    keyFields: ['id'],
    changes: [{ ...change, oldValues, newValues, ...rest }],
  }
}

describe('conformDelta', () => {
  it("puts values in the table's order and forms, and keeps NULL apart from not carried", () => {
    const sent: Field[] = [
      { name: 'day', dataType: 'DateTime' },
      { name: 'id', dataType: 'Integer' },
    ]
    expect(
      conformDelta(delta(sent, ['2026-03-29T00:00:00', 7], [null, undefined]), [id, note, day]),
    ).toStrictEqual(
      delta([id, note, day], [7n, undefined, '2026-03-29'], [undefined, undefined, null]),
    )
  })

  it.each<[string, Field[], ChangeValues]>([
    ['unknown-field', [note], ['x']],
    ['invalid-value', [{ name: 'day', dataType: 'DateTime' }], ['2026-03-29T02:30:00']],
    ['invalid-packet', [id, id], [1n, 2n]],
  ])('throws %s and drops no value', (code, sent, values) => {
    expect(() => conformDelta(delta(sent, values, values), [id, day])).toThrow(
      expect.objectContaining({ code }),
    )
  })
})

describe('reduceDelta', () => {
  const fields = [id, note, { ...note, name: 'other' }]

  it('carries the key and just what turns the old row into the new', () => {
    const text = fc.constantFrom(null, '', 'a')
    const row = fc.tuple(fc.constantFrom(1n, 2n), text, text)
    const property = fc.property(row, row, (before, after) => {
      const { oldValues, newValues } = reduceDelta(delta(fields, before, after)).changes[0]
      const carried = (value: unknown, at: number) =>
        at === 0 || before[at] !== after[at] ? value : undefined
      expect([oldValues, newValues]).toEqual([before.map(carried), after.map(carried)])
    })
    fc.assert(property, { seed: 20264 })
  })

  it('leaves deletes, replies and tables with no key whole', () => {
    const row = [1n, 'a', 'b']
    const wholes = [
      delta(fields, row, [], { type: 'delete' }),
      delta(fields, row, row, { status: 'resolved' }),
      { ...delta(fields, row, row), keyFields: [] },
    ]
    for (const whole of wholes) expect(reduceDelta(whole).changes).toEqual(whole.changes)
  })
})
