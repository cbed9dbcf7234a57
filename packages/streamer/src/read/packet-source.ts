import { ValiseError } from '@valise/protocol'
import { describeValue, messageOf } from '@valise/protocol/internal'
import { checkPacketSize, invalidPacket } from '../format/packet-errors.js'
import { joinBytes } from '../format/join-bytes.js'

/** Where a packet can come from. A string is the packet's own text, never a path. */
export type PacketSource =
  Uint8Array | ArrayBuffer | string | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>

/** The whole packet. A stream is given up as soon as it passes the limit. */
export async function loadPacket(
  source: PacketSource,
  maxPacketBytes: number,
): Promise<Uint8Array | string> {
  const whole = typeof source === 'string' ? source : asBytes(source)
  if (whole !== undefined) {
    checkPacketSize(whole.length, maxPacketBytes)
    return whole
  }
  const chunks: Uint8Array[] = []
  let size = 0
  try {
    for await (const chunk of chunksOf(source)) {
      const bytes = asBytes(chunk) ?? refuse(chunk)
      checkPacketSize((size += bytes.length), maxPacketBytes)
      // A copy, since a stream may fill the same buffer again.
      chunks.push(bytes.slice())
    }
  } catch (error) {
    if (error instanceof ValiseError) throw error
    throw invalidPacket(`The packet broke off after ${size} bytes: ${messageOf(error)}`, error)
  }
  return joinBytes(chunks)
}

/** A plain view, also of a Node `Buffer`, whose `slice` would not copy. */
function asBytes(source: unknown): Uint8Array | undefined {
  if (source instanceof ArrayBuffer) return new Uint8Array(source)
  if (!ArrayBuffer.isView(source)) return undefined
  return new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
}

async function* chunksOf(source: PacketSource): AsyncIterable<unknown> {
  if (typeof source !== 'object' || source === null) refuse(source)
  const stream = isBlob(source) ? source.stream() : source
  if (!('getReader' in stream)) {
    return yield* Symbol.asyncIterator in stream ? stream : refuse(source)
  }
  // Not every browser can iterate over a ReadableStream.
  const reader = stream.getReader()
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value
  } finally {
    // Not awaited: one branch of a tee would wait for the other to be cancelled too.
    reader.cancel().catch(() => undefined)
  }
}

/** By its shape, since a Blob may come from another realm. */
function isBlob(source: object): source is Blob {
  return 'stream' in source && typeof source.stream === 'function'
}

function refuse(source: unknown): never {
  throw new ValiseError(
    'invalid-option',
    `A packet cannot be read from ${describeValue(source)}. Pass bytes, text, a Blob or a stream of bytes.`,
  )
}
