import { ValiseError } from '@valise/protocol'
import { invalidPacket, joinBytes } from '@valise/streamer/internal'
import { Inflate } from 'pako'

/** Inflates a zlib stream, and stops as soon as the result passes the limit. */
export function inflateWithin(stream: Uint8Array, maxBytes: number): Uint8Array {
  const chunks: Uint8Array<ArrayBuffer>[] = []
  let size = 0
  const inflater = new Inflate()
  inflater.onData = (chunk) => {
    size += chunk.length
    if (size > maxBytes) throw messageTooLarge(maxBytes)
    chunks.push(chunk)
  }
  inflater.push(stream, true)
  if (inflater.ended && !inflater.err) return joinBytes(chunks)
  throw invalidPacket(`The compressed message is damaged: ${inflater.msg || 'it is cut off'}.`)
}

export function messageTooLarge(maxBytes: number): ValiseError {
  const message = `The message is larger than ${maxBytes} bytes. Send less at a time.`
  return new ValiseError('limit-exceeded', message)
}
