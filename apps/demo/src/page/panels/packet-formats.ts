import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'

const SHOWN_BYTES = 16_000
const BYTES_A_LINE = 12

export type Format = 'Bin2' | 'XML' | 'JSON'

export interface Encoded {
  readonly size: number
  readonly text: string
}

/** A Bin2 packet of deltas as it was sent, and as the other two streamers would have sent it. */
export async function inEveryFormat(packet: Uint8Array): Promise<Record<Format, Encoded>> {
  const reader = new Bin2DataStreamer()
  await reader.initializeRead(packet)
  const deltas = reader.deltaNames.map((name) => reader.readDelta(name))
  await reader.finalize()

  async function writeWith(streamer: XmlDataStreamer | JsonDataStreamer): Promise<Encoded> {
    streamer.initializeWrite()
    for (const delta of deltas) streamer.writeDelta(delta)
    return encoded(await streamer.finalize(), (bytes) => new TextDecoder().decode(bytes))
  }

  return {
    Bin2: encoded(packet, hexDump),
    XML: await writeWith(new XmlDataStreamer()),
    JSON: await writeWith(new JsonDataStreamer()),
  }
}

function encoded(bytes: Uint8Array, toText: (bytes: Uint8Array) => string): Encoded {
  const more = bytes.length > SHOWN_BYTES ? '\n…' : ''
  return { size: bytes.length, text: toText(bytes.subarray(0, SHOWN_BYTES)) + more }
}

function hexDump(bytes: Uint8Array): string {
  const lines: string[] = []
  for (let at = 0; at < bytes.length; at += BYTES_A_LINE) {
    const line = [...bytes.subarray(at, at + BYTES_A_LINE)]
    const hex = line.map((byte) => byte.toString(16).padStart(2, '0')).join(' ')
    const letters = String.fromCharCode(...line).replace(/[^ -~]/g, '.')
    lines.push(`${hex.padEnd(BYTES_A_LINE * 3)}${letters}`)
  }
  return lines.join('\n')
}
