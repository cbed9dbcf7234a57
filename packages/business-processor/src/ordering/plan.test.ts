import type { Schema } from '@valise/protocol'
import { deltaOf, type Edit } from '@valise/test-support/write-bench'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { TableTarget, UNRESTRICTED } from '../changes/table-target.js'
import { WorkingDelta } from '../changes/working-delta.js'
import { BusinessProcessor, internalsOf } from '../processor/business-processor.js'
import { planChanges } from './plan.js'

const fields = [
  { name: 'id', dataType: 'AutoInc', inPrimaryKey: true },
  { name: 'may', dataType: 'Integer' },
  { name: 'must', dataType: 'Integer', required: true },
] as const
const schema: Schema = {
  tables: [{ name: 'node', fields }],
  relationships: ['may', 'must'].map((name) => ({
    name,
    masterTable: 'node',
    masterFields: ['id'],
    detailTable: 'node',
    detailFields: [name],
  })),
}

function plan(edits: Edit[]) {
  const target = new TableTarget(
    schema.tables[0]!,
    internalsOf(new BusinessProcessor()),
    UNRESTRICTED,
    { schema },
  )
  return planChanges(schema, [
    new WorkingDelta(deltaOf(schema, 'node', edits), target, undefined as never),
  ])
}

it('places each row once and after its masters, and breaks only what a NULL can stand in for', () => {
  const graphs = fc.array(fc.tuple(fc.nat(20), fc.nat(20)), { maxLength: 16, size: 'max' })
  fc.assert(
    fc.property(graphs, (links) => {
      // Required keys point only to later rows, so they alone form no cycle.
      const { steps, broken } = plan(
        links.map(([may, must], n) => ({
          insert: { id: -1 - n, may: -1 - may, must: -2 - n - must },
        })),
      )
      const stepOf = (n: number) =>
        steps.findIndex((step) => step.some(({ recordId }) => recordId === n))
      expect(
        steps
          .flat()
          .map(({ recordId }) => recordId)
          .sort((a, b) => a - b),
      ).toEqual([...links.keys()])
      for (const [n, [may, must]] of links.entries()) {
        expect(stepOf(n + 1 + must)).toBeLessThan(stepOf(n))
        const postponed = [...broken].some(({ next }) => next.recordId === n)
        expect(postponed || stepOf(may) < stepOf(n)).toBe(true)
      }
    }),
    { seed: 1, numRuns: 200 },
  )
})

it('orders a ring of 30,000 rows without recursion, and breaks it in one place', () => {
  const size = 30_000
  const { steps, broken } = plan(
    Array.from({ length: size }, (_, n) => ({ insert: { id: -1 - n, may: -(n || size) } })),
  )
  expect([steps.length, broken.size]).toEqual([size, 1])
})
