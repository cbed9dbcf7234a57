import { promisify } from 'node:util'
import { constants, gzip } from 'node:zlib'
import { preferred } from './preferred.js'

const compress = promisify(gzip)
const SMALLEST_WORTH_COMPRESSING = 1024

/** A response with this body, compressed if the caller takes gzip and it is worth it. */
export async function reply(request: Request, body: Uint8Array, type: string): Promise<Response> {
  const headers = new Headers({ 'content-type': type, vary: 'Accept, Accept-Encoding' })
  const accepted = request.headers.get('accept-encoding') ?? ''
  if (body.length >= SMALLEST_WORTH_COMPRESSING && preferred(accepted, ['gzip'])) {
    body = await compress(body, { level: constants.Z_BEST_SPEED, chunkSize: 2 ** 18 })
    headers.set('content-encoding', 'gzip')
  }
  headers.set('content-length', String(body.length))
  // No streamer writes to shared memory, which is the one kind that a response cannot take.
  return new Response(body as Uint8Array<ArrayBuffer>, { headers })
}

export function replyJson(request: Request, value: unknown): Promise<Response> {
  return reply(request, Buffer.from(JSON.stringify(value)), 'application/json')
}
