import { ValiseError } from '@valise/protocol'
import { ByteWriter } from '@valise/streamer-bin2/internal'
import { invalidPacket, joinBytes } from '@valise/streamer/internal'
import { deflate } from 'pako'
import { MessageReader, type RpcType } from '../rpc/rpc-type.js'
import { Guid } from '../rpc/scalars.js'
import { inflateWithin } from './inflate-within.js'
import type { Bytes, Envelope, MessageFormat } from './message-format.js'

const MAGIC = 'RO107'
const UNUSED_BYTES = 5
const [PLAIN, EXCEPTION] = [0, 1]

export function isBinMessage(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC
}

/** A header of 28 bytes, then two strings and some values, all of which may be one zlib stream. */
export const binMessage: MessageFormat = {
  contentType: 'application/octet-stream',

  readCall(message, maxBytes) {
    const { kind, body, ...header } = open(message, maxBytes)
    if (kind !== PLAIN) {
      const text = `The message is of type ${kind}, not a call. Valise has no events to poll for.`
      throw new ValiseError('unsupported', text)
    }
    const [service, method] = [body.text(), body.text()]
    return { ...header, service, method, parameters: (inputs) => readRest(body, inputs) }
  },

  readReply(message, outputs, maxBytes) {
    const { kind, body } = open(message, maxBytes)
    if (kind > EXCEPTION) throw invalidPacket(`The message is of type ${kind}, not a reply.`)
    // An exception's encoding is unknown, and a message that is partly legible beats none.
    const text = (): string => new TextDecoder().decode(body.str())
    const heading = { name: text(), message: text() }
    return kind === EXCEPTION ? { exception: heading } : { values: readRest(body, outputs) }
  },

  writeCall: (envelope, inputs, values) =>
    seal(envelope, PLAIN, [envelope.service, envelope.method], (out) => inputs.write(out, values)),

  writeReply: (envelope, outputs, values) =>
    seal(envelope, PLAIN, [envelope.service, `${envelope.method}Response`], (out) =>
      outputs.write(out, values),
    ),

  writeException: (envelope, { name, message }) => seal(envelope, EXCEPTION, [name, message]),
}

function open(message: Uint8Array, maxBytes: number) {
  if (!isBinMessage(message))
    throw invalidPacket(`A BinMessage starts with ${MAGIC}. This does not.`)
  const input = new MessageReader(message, MAGIC.length)
  const [compressed, kind] = [input.u8() !== 0, input.u8()]
  input.skip(UNUSED_BYTES)
  const clientId = Guid.read(input)
  const body = compressed
    ? new MessageReader(inflateWithin(message.subarray(input.position), maxBytes))
    : input
  return { clientId, compressed, kind, body }
}

function readRest<T>(body: MessageReader, type: RpcType<T>): T {
  const values = type.read(body)
  body.finish()
  return values
}

function seal(
  { clientId, compressed }: Envelope,
  kind: number,
  heading: readonly string[],
  writeValues?: (output: ByteWriter) => void,
): Bytes {
  const output = new ByteWriter()
  output.ascii(MAGIC)
  output.u8(compressed ? 1 : 0)
  output.u8(kind)
  output.ascii('\0'.repeat(UNUSED_BYTES))
  Guid.write(output, clientId)
  const start = output.position
  for (const text of heading) output.text(text)
  writeValues?.(output)
  if (!compressed) return output.finish()
  const body = output.bytes.subarray(start, output.position)
  return joinBytes([output.bytes.slice(0, start), deflate(body)])
}
