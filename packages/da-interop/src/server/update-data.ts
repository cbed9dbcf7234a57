import { ValiseError, type Delta, type DeltaChange, type Schema } from '@valise/protocol'
import { conformDelta, notApplied } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { invalidPacket } from '@valise/streamer/internal'
import { spellingIn } from '../find-named.js'
import { tableIn, type DataCall } from './data-call.js'

/** Applies a packet of deltas, and answers every change in a packet of the same format. */
export async function updateData(packet: Uint8Array | null, call: DataCall): Promise<Uint8Array> {
  const streamer = streamerFor(packet ?? new Uint8Array(), call.streamer)
  const sent = await readDeltas(packet, streamer, call.schema).catch((error: unknown) => {
    throw error instanceof ValiseError ? notApplied(error) : error
  })
  // No signal: once a batch has started, its outcome should not hang on when the client left.
  const deltas = sent.map(({ delta }) => delta)
  const replies = await call.transport.updateData({ deltas, onError: call.onError })
  const writer = streamer.clone()
  writer.initializeWrite()
  sent.forEach(({ name, delta }, at) => writer.writeDelta({ ...answer(delta, replies[at]!), name }))
  return writer.finalize()
}

/**
 * A packet shows its own format, so an update works whichever streamer the handler was given. That
 * streamer's limits and handlers hold either way.
 */
function streamerFor(packet: Uint8Array, configured: DataStreamer): DataStreamer {
  const start = String.fromCharCode(...packet.subarray(0, 8))
  const Streamer = start === 'DABIN200' ? Bin2DataStreamer : start[0] === '{' && JsonDataStreamer
  return !Streamer || configured instanceof Streamer
    ? configured
    : new Streamer().assign(configured)
}

/** Each delta that has changes, under the schema's names and types, with the name that it came by. */
async function readDeltas(
  packet: Uint8Array | null,
  streamer: DataStreamer,
  schema: Schema,
): Promise<{ name: string; delta: Delta }[]> {
  if (!packet) throw invalidPacket('UpdateData has no packet of deltas.')
  const reader = streamer.clone()
  await reader.initializeRead(packet)
  const deltas = reader.deltaNames.map((name) => reader.readDelta(name))
  await reader.finalize()
  return deltas
    .filter(({ changes }) => changes.length > 0)
    .map((delta) => {
      const table = tableIn(schema, delta.name)
      const spelt = (name: string): string => spellingIn(table.fields, name)
      const fields = delta.fields.map((field) => ({ ...field, name: spelt(field.name) }))
      const renamed = { ...delta, name: table.name, fields, keyFields: delta.keyFields.map(spelt) }
      const logged = table.fields.filter(({ name }) => fields.some((field) => field.name === name))
      return { name: delta.name, delta: conformDelta(renamed, logged) }
    })
}

/**
 * The reply as such a client reads it. It knows only the fields that it sent. It copies each new
 * value that differs from the old one beside it, so the old side is its row as it stands. And it
 * takes any change that is not marked failed for a success.
 */
function answer(sent: Delta, reply: Delta): Delta {
  const outcomes = new Map(reply.changes.map((change) => [change.recordId, change]))
  const positions = sent.fields.map(({ name }) =>
    reply.fields.findIndex((field) => field.name === name),
  )
  const changes = sent.changes.map((change): DeltaChange => {
    const outcome = outcomes.get(change.recordId)
    if (outcome?.status !== 'resolved') {
      return { ...change, status: 'failed', message: outcome?.message || 'It was not applied.' }
    }
    if (change.type === 'delete') return { ...change, status: 'resolved', message: '' }
    const newValues = positions.map((position, at) => {
      const stored = outcome.newValues[position]
      return stored === undefined ? change.newValues[at] : stored
    })
    return { ...change, status: 'resolved', message: '', oldValues: change.newValues, newValues }
  })
  return { name: sent.name, fields: sent.fields, keyFields: sent.keyFields, changes }
}
