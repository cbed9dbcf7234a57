import type { Dataset, Delta } from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'
import type { PacketFormat } from './formats.js'

/** A packet's datasets and deltas, in their order. */
export type Packet = readonly (Dataset | Delta)[]

const STREAMERS: Record<PacketFormat, new (options: { encoding?: string }) => DataStreamer> = {
  bin2: Bin2DataStreamer,
  xml: XmlDataStreamer,
  json: JsonDataStreamer,
}

export function isDelta(element: Dataset | Delta): element is Delta {
  return 'changes' in element
}

export function datasetsOf(packet: Packet): Dataset[] {
  return packet.flatMap((element) => (isDelta(element) ? [] : [element]))
}

export async function readPacket(
  format: PacketFormat,
  bytes: Uint8Array,
  encoding?: string,
): Promise<Packet> {
  const streamer = new STREAMERS[format]({ encoding })
  await streamer.initializeRead(bytes)
  const packet = streamer.elements.map(({ kind, name }) =>
    kind === 'dataset' ? streamer.readDataset(name) : streamer.readDelta(name),
  )
  await streamer.finalize()
  return packet
}

export function writePacket(format: PacketFormat, packet: Packet): Promise<Uint8Array> {
  const streamer = new STREAMERS[format]({})
  streamer.initializeWrite()
  for (const element of packet) {
    if (isDelta(element)) streamer.writeDelta(element)
    else streamer.writeDataset(element)
  }
  return streamer.finalize()
}
