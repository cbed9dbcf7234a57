import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Dataset, type ChangeFailure, type Delta } from '../index.js'
import {
  cursorsDataset,
  failuresDataset,
  parametersToJson,
  RowDigests,
  withCursors,
  withFailures,
} from '../internal.js'

describe('RowDigests', () => {
  const sum = (empty: RowDigests, rows: Iterable<[number, string]>) => {
    const digests = empty.emptied()
    for (const [key, version] of rows) digests.add(key, version)
    return digests
  }
  const table = fc
    .array(fc.tuple(fc.nat(40), fc.constantFrom('700', '701')))
    .map((rows) => new Map(rows))

  it('names exactly the buckets of the rows that differ, and patches the cursor to match', () => {
    const property = fc.property(table, table, (held, current) => {
      const older = RowDigests.parse(String(sum(RowDigests.forTable('a', held.size), held)))!
      const newer = sum(older, [...current].reverse())
      const { buckets, patch } = newer.changesSince(older)
      const moved = [...held.keys(), ...current.keys()].filter(
        (key) => held.get(key) !== current.get(key),
      )
      expect(buckets).toEqual(new Set(moved.map((key) => older.bucketOf(key))))
      const patched = older.patched(patch)
      expect([String(patched.digests), patched.buckets]).toEqual([String(newer), buckets])
    })
    fc.assert(property, { seed: 20265, numRuns: 300 })
  })

  it('spreads consecutive keys evenly', () => {
    const digests = RowDigests.forTable('a', 50_000)
    const counts = new Array<number>(digests.bucketCount).fill(0)
    for (let key = 0; key < 50_000; key++) counts[digests.bucketOf(key)]++
    expect(Math.max(...counts)).toBeLessThan((2 * 50_000) / counts.length)
  })

  it('resends a bucket that was forgotten, even an empty one', () => {
    const held = RowDigests.forTable('a', 10)
    held.forget(3)
    expect([...held.emptied().changesSince(held).buckets]).toEqual([held.bucketOf(3)])
  })

  it('keeps the hashes that saved cursors were made with', () => {
    expect(String(sum(RowDigests.forTable('a', 0), [[1, '700']]))).toMatchInlineSnapshot(
      `"AQAAAFlc0j8AAAAAAAAAAAAAAAAAAAAA5pqVbvS7X8oAAAAAAAAAAA=="`,
    )
  })

  it('rejects what is not a cursor, a cursor for other fields, and a patch that does not fit', () => {
    for (const text of ['', '!', 'AQAAAA==', 'AgAAAAAAAAAAAAAAAAAAAA=='])
      expect(RowDigests.parse(text)).toBeUndefined()
    const digests = RowDigests.forTable('a', 0)
    expect([digests.hasShape('a'), digests.hasShape('b')]).toEqual([true, false])
    for (const patch of ['!', 'AAAAAA==', '/wAAAAAAAAAAAAAA'])
      expect(() => digests.patched(patch)).toThrow('does not fit')
  })
})

describe('what travels beside a reply', () => {
  it('pairs each dataset with its cursor', () => {
    const [a, b] = ['a', 'b'].map((name) => new Dataset({ name, fields: [] }))
    const cursors = cursorsDataset([{ name: 'a' }, { name: 'b', cursor: '', partial: true }])
    expect(withCursors([a, b], cursors)).toStrictEqual([
      { dataset: a },
      { dataset: b, cursor: '', partial: true },
    ])
    expect(cursorsDataset([{ name: 'a' }])).toBeUndefined()
  })

  it('puts each failure back on its own change', () => {
    const delta = (name: string, ...failures: (ChangeFailure | undefined)[]): Delta => ({
      name,
      fields: [],
      keyFields: [],
      changes: failures.map((failure, recordId) => ({
        type: 'delete',
        recordId,
        status: 'failed',
        message: '',
        oldValues: [],
        newValues: [],
        ...(failure && { failure }),
      })),
    })
    const failed = [
      delta('a', undefined, { code: 'conflict', gone: true }),
      delta('b', { code: 'constraint', field: 'x', constraint: 'x_key' }, undefined),
    ]
    const bare = ['a', 'b'].map((name) => delta(name, undefined, undefined))
    expect(withFailures(bare, failuresDataset(failed))).toStrictEqual(failed)
    expect(failuresDataset(bare)).toBeUndefined()
  })
})

describe('parametersToJson', () => {
  it('writes as text what JSON cannot hold', () => {
    const json = parametersToJson({
      a: 2n ** 60n,
      b: new Date(0),
      c: Uint8Array.of(1),
      d: NaN,
      e: null,
      ['__proto__']: 1,
    })
    expect(JSON.stringify(json)).toBe(
      '{"a":"1152921504606846976","b":"1970-01-01T00:00:00.000Z","c":"AQ==","d":"NaN","e":null,"__proto__":1}',
    )
  })

  it.each([[undefined], [{}], [[1]], [new Date(NaN)]])('refuses %s', (value) => {
    expect(() => parametersToJson({ since: value as never })).toThrow(
      'Parameter "since" cannot hold',
    )
  })
})
