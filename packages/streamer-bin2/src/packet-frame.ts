import type { ElementReader, PacketWriter } from '@valise/streamer'
import { invalidPacket } from '@valise/streamer/internal'
import { ByteReader } from './bytes/byte-reader.js'
import { ByteWriter } from './bytes/byte-writer.js'
import { readDelta } from './delta/read-delta.js'
import { writeDelta } from './delta/write-delta.js'
import { readTable } from './table/read-table.js'
import { TableWriter } from './table/table-writer.js'
import { NarrowText } from './values/narrow-text.js'

// The magic, the directory's offset, the elements back to back, and last the directory.
const MAGIC = 'DABIN200'
const KINDS = ['dataset', 'delta'] as const
const LEAST_ENTRY_BYTES = 12

interface FrameSettings {
  readonly encoding: string | undefined
  readonly emptyDelta: 'short' | 'long'
  readonly bufferSize: number
  readonly maxPacketBytes: number
  readonly maxCells: number
}

/** The elements of the stream that begins at `start`. Each is decoded only when it is asked for. */
export function readDirectory(
  bytes: Uint8Array | string,
  start: number,
  { encoding, maxCells }: FrameSettings,
): ElementReader[] {
  if (typeof bytes === 'string')
    throw invalidPacket('Bin2 is binary. Pass its bytes, not a string.')
  const magic = String.fromCharCode(...bytes.subarray(start, start + MAGIC.length))
  if (!MAGIC.startsWith(magic)) {
    throw invalidPacket(
      `This is not a Bin2 packet: it has ${JSON.stringify(magic)} at byte ${start}, not "${MAGIC}". Use the streamer that wrote it.`,
    )
  }
  const narrow = new NarrowText(encoding)
  const input = new ByteReader(bytes, start)
  input.skip(MAGIC.length)
  const directory = input.i32()
  const firstElement = input.position
  input.skip(directory - firstElement)

  const entries = input.list(LEAST_ENTRY_BYTES, () => {
    const kind = input.choice(KINDS, 'kind of element')
    return { kind, name: narrow.decodeName(input.str()), offset: input.i32() }
  })
  input.finish()

  // An element ends where the next begins, so no byte can be decoded twice over.
  const ends = new Map<number, number>()
  let end = directory
  for (const { name, offset } of [...entries].sort((a, b) => b.offset - a.offset)) {
    if (offset < firstElement || offset >= end) {
      throw input.damaged(`the directory puts "${name}" at byte ${offset}`, directory)
    }
    ends.set(offset, end)
    end = offset
  }

  return entries.map(({ kind, name, offset }): ElementReader => {
    const open = (): ByteReader => new ByteReader(bytes, offset, ends.get(offset))
    const context = { name, narrow, maxCells }
    if (kind === 'delta') {
      return { kind, name, read: ({ fields }) => readDelta(open(), context, fields) }
    }
    const hasSchema = bytes[offset] !== 0
    return { kind, name, hasSchema, read: (request) => readTable(open(), context, request) }
  })
}

/** Writes a stream that begins at `start`. */
export function packetWriter(start: number, settings: FrameSettings): PacketWriter {
  const narrow = new NarrowText(settings.encoding)
  const output = new ByteWriter(settings)
  const entries: [kind: number, name: string, offset: number][] = []
  output.claim(start)
  output.ascii(MAGIC)
  const directoryOffset = output.claim(4)

  return {
    beginDataset(header) {
      entries.push([KINDS.indexOf('dataset'), header.name, output.position])
      return new TableWriter(output, header, narrow)
    },
    writeDelta(delta) {
      entries.push([KINDS.indexOf('delta'), delta.name, output.position])
      if (delta.changes.length === 0 && settings.emptyDelta !== 'long') output.i32(0)
      else writeDelta(output, delta, narrow)
    },
    finish() {
      output.patch(directoryOffset, output.position)
      output.i32(entries.length)
      for (const [kind, name, offset] of entries) {
        output.i32(kind)
        output.name(name)
        output.i32(offset)
      }
      return output.finish()
    },
  }
}
