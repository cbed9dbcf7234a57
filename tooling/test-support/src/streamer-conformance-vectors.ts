import { readFileSync } from 'node:fs'
import type { ChangeValues, Field, Value } from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import { expect } from 'vitest'
import { readEverything } from './streamer-conformance-fuzz.js'

/** An element of a recorded packet, as the `.expected.json` file beside it has it. */
interface Recorded {
  readonly kind: 'table' | 'delta'
  readonly name: string
  readonly fields?: readonly { name: string; type: string }[]
  readonly keys?: readonly string[]
  readonly reduced?: boolean
  readonly rows?: readonly unknown[][]
  readonly changes?: readonly object[]
}

/** Expects a packet that another program wrote to read as the file beside it says. */
export async function expectRecordedValues(streamer: DataStreamer, file: URL): Promise<void> {
  const recorded: Recorded[] = JSON.parse(readFileSync(new URL(`${file}.expected.json`), 'utf8'))
  const { datasets, deltas } = await readEverything(streamer, readFileSync(file))
  const listed = (fields: readonly Field[]): object[] =>
    fields.map(({ name, dataType }) => ({ name, type: `dat${dataType}` }))
  const spellAll = (fields: readonly Field[], values: ChangeValues): unknown[] =>
    fields.map((field, at) => spell(field, values[at] ?? null))

  expect([
    ...datasets.map((dataset) => ({
      name: dataset.name,
      fields: listed(dataset.fields),
      rows: [...dataset.rows()].map((row) => spellAll(dataset.fields, row)),
    })),
    ...deltas.map(({ name, fields, keyFields, reduced = false, changes }) => ({
      name,
      fields: listed(fields),
      keys: keyFields,
      reduced,
      changes: changes.map(({ recordId, oldValues, newValues, ...rest }) => ({
        ...rest,
        recId: recordId,
        old: spellAll(fields, oldValues),
        new: spellAll(fields, newValues),
      })),
    })),
  ]).toEqual(
    recorded.map(({ kind, name, fields = [], keys = [], reduced = false, rows, changes }) => ({
      name,
      fields: fields.map(({ name, type }) => ({ name, type })),
      ...(kind === 'table' ? { rows } : { keys, reduced, changes }),
    })),
  )
}

function spell({ dataType }: Field, value: Value): unknown {
  if (value instanceof Uint8Array) return { hex: Buffer.from(value).toString('hex') }
  if (typeof value !== 'string') return typeof value === 'bigint' ? String(value) : value
  if (dataType === 'DateTime') return new Date(`${value}Z`).toISOString().slice(0, -1)
  return dataType === 'Guid' ? value.toUpperCase() : value
}
