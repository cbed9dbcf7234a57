import { promisify } from 'node:util'
import { constants, gzip } from 'node:zlib'
import { BLOCK_BYTES, gzipInBlocks } from './gzip-in-blocks.js'
import { preferred } from './preferred.js'

const compress = promisify(gzip)
/** A smaller reply goes in TCP's first window anyway, and setting zlib up costs more than it saves. */
const SMALLEST_WORTH_COMPRESSING = 8192

/** A response with this body, compressed if the caller takes gzip and it is worth it. */
export async function reply(
  request: Request,
  body: Uint8Array<ArrayBuffer>,
  type: string,
): Promise<Response> {
  const headers = new Headers({ 'content-type': type, vary: 'Accept, Accept-Encoding' })
  const accepted = request.headers.get('accept-encoding') ?? ''
  if (body.length >= SMALLEST_WORTH_COMPRESSING && preferred(accepted, ['gzip'])) {
    headers.set('content-encoding', 'gzip')
    if (body.length > BLOCK_BYTES) return new Response(streamOf(gzipInBlocks(body)), { headers })
    body = await compress(body, { level: constants.Z_BEST_SPEED })
  }
  headers.set('content-length', String(body.length))
  return new Response(body, { headers })
}

export function replyJson(request: Request, value: unknown): Promise<Response> {
  return reply(request, Buffer.from(JSON.stringify(value)), 'application/json')
}

function streamOf(chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const next = await chunks.next()
      if (next.done) controller.close()
      else controller.enqueue(next.value)
    },
  })
}
