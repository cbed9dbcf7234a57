import type { Delta, DeltaChange } from '@valise/protocol'
import { conformDelta, sameValue } from '@valise/protocol/internal'
import type { DataStreamer, PacketWriter, WireChange } from '@valise/streamer'
import { invalidPacket } from '@valise/streamer/internal'
import { findNamed, spellingIn } from '../find-named.js'

/**
 * Deltas as the vendor's client writes them. Valise keeps marks of its own on the side of an insert
 * or delete that means nothing; that client repeats the other side there, which servers must accept.
 */
export function writeUpdate(streamer: DataStreamer, deltas: readonly Delta[]): Promise<Uint8Array> {
  const writer = streamer.clone()
  // On this clone and not in a subclass, so that the adapter's own format, settings and handlers apply.
  const packet = writer['openWriter']()
  const mirroring: PacketWriter = {
    beginDataset: (header) => packet.beginDataset(header),
    writeDelta: (delta) => packet.writeDelta({ ...delta, changes: delta.changes.map(mirrored) }),
    finish: () => packet.finish(),
  }
  writer['openWriter'] = () => mirroring
  writer.initializeWrite()
  for (const delta of deltas) if (delta.changes.length > 0) writer.writeDelta(delta)
  return writer.finalize()
}

function mirrored(change: WireChange): WireChange {
  if (change.type === 'insert') return { ...change, oldValues: change.newValues }
  return change.type === 'delete' ? { ...change, newValues: change.oldValues } : change
}

/** A reply for each delta that mentions every change. A server need only return what it altered. */
export async function readUpdateReply(
  streamer: DataStreamer,
  packet: Uint8Array | null,
  sent: readonly Delta[],
): Promise<Delta[]> {
  const replies = packet?.length ? await deltasIn(streamer, packet) : []
  const answered = sent.map(({ name }) => findNamed(replies, name))
  // It may hold a failure, which must not pass for a success.
  const stray = replies.find((reply) => reply.changes.length > 0 && !answered.includes(reply))
  if (stray) throw invalidPacket(`The reply has changes to "${stray.name}", and none were sent.`)
  return sent.map((delta, at) => {
    const outcomes = outcomesIn(answered[at], delta)
    const changes = delta.changes.map((change) => settle(change, outcomes.get(change.recordId)))
    return { ...delta, changes }
  })
}

async function deltasIn(streamer: DataStreamer, packet: Uint8Array): Promise<Delta[]> {
  const reader = streamer.clone()
  await reader.initializeRead(packet)
  const deltas = reader.deltaNames.map((name) => reader.readDelta(name))
  await reader.finalize()
  return deltas
}

/** The reply's changes by record id, under the fields that were sent. */
function outcomesIn(reply: Delta | undefined, sent: Delta): Map<number, DeltaChange> {
  if (!reply) return new Map()
  const fields = reply.fields.map((field) => ({
    ...field,
    name: spellingIn(sent.fields, field.name),
  }))
  // Others go last, where nothing looks at them.
  const others = fields.filter(({ name }) => !findNamed(sent.fields, name))
  const { changes } = conformDelta({ ...reply, fields }, [...sent.fields, ...others])
  const ids = new Set(sent.changes.map(({ recordId }) => recordId))
  const stray = changes.find(({ recordId, status }) => status !== 'resolved' && !ids.has(recordId))
  if (stray) {
    throw invalidPacket(
      `The reply refuses a change to "${sent.name}" that was not sent: ${stray.message}`,
    )
  }
  return new Map(changes.map((change) => [change.recordId, change]))
}

function settle(change: DeltaChange, outcome?: DeltaChange): DeltaChange {
  if (!outcome) return { ...change, status: 'resolved' }
  const { status, message } = outcome
  if (status !== 'resolved') return { ...change, status, message }
  // Only a value that differs from the old one beside it is news.
  const newValues = change.newValues.map((value, at) => {
    const [before = null, after] = [outcome.oldValues[at], outcome.newValues[at]]
    return after === undefined || sameValue(before, after) ? value : after
  })
  return { ...change, status, message, newValues }
}
