import { promisify } from 'node:util'
import { brotliDecompress, gunzip, inflate } from 'node:zlib'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'

const MOST_DISCARDED = 256 * 2 ** 20

const inflaters = new Map([
  ['gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
])

/** A request's body, inflated. It stops reading, and inflating, as soon as it passes the limit. */
export async function readBody(
  request: Request,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const encoding = request.headers.get('content-encoding')?.trim().toLowerCase() || 'identity'
  const inflater = inflaters.get(encoding)
  if (!inflater && encoding !== 'identity') {
    const message = `The Content-Encoding "${encoding}" is not supported. Use gzip, deflate or br.`
    throw new ValiseError('unsupported-media-type', message)
  }
  const sent = await receive(request, maxBytes)
  if (!inflater) return sent
  try {
    return await inflater(sent, { maxOutputLength: maxBytes })
  } catch (cause) {
    if (cause instanceof RangeError) throw tooLarge(maxBytes)
    const message = `The body is not valid ${encoding} data: ${messageOf(cause)}.`
    throw new ValiseError('invalid-packet', message, { cause })
  }
}

/** A request's JSON object. The media type is required, so that an HTML form cannot send one. */
export async function readJsonBody(
  request: Request,
  maxBytes: number,
): Promise<Record<string, unknown>> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? '')) {
    const message = 'This route takes JSON. Send it with "Content-Type: application/json".'
    throw new ValiseError('unsupported-media-type', message)
  }
  const bytes = await readBody(request, maxBytes)
  if (bytes.length === 0) return {}
  let body: unknown
  try {
    body = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (cause) {
    throw new ValiseError('invalid-request', `The body is not JSON: ${messageOf(cause)}`, { cause })
  }
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return { ...body }
  throw new ValiseError('invalid-request', 'The body must be a JSON object.')
}

/** The same request with its body already received, inflated and within the limit. */
export async function withBodyRead(request: Request, maxBytes: number): Promise<Request> {
  if (request.method !== 'POST') return request
  const body = await readBody(request, maxBytes)
  const headers = new Headers(request.headers)
  headers.delete('content-encoding')
  headers.delete('transfer-encoding')
  headers.set('content-length', String(body.length))
  return new Request(request.url, { method: 'POST', headers, body, signal: request.signal })
}

async function receive(request: Request, maxBytes: number): Promise<Uint8Array<ArrayBuffer>> {
  const announced = Number(request.headers.get('content-length'))
  let body: Uint8Array<ArrayBuffer> | undefined
  try {
    // HTTP itself holds a body to the length that it announces.
    if (!announced) body = await upTo(request, maxBytes)
    else if (announced <= maxBytes) body = new Uint8Array(await request.arrayBuffer())
  } catch (cause) {
    throw new ValiseError('incomplete-body', INCOMPLETE, { cause })
  }
  if (!body || body.length > maxBytes) {
    discard(request).catch(() => {})
    throw tooLarge(maxBytes)
  }
  if (body.length === 0 && announced > 0) throw new ValiseError('incomplete-body', INCOMPLETE)
  return body
}

/** A body of unknown length, or `undefined` as soon as it proves too long. */
async function upTo(
  { body }: Request,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (!body) return new Uint8Array()
  const chunks: Uint8Array[] = []
  let length = 0
  for await (const chunk of body.values({ preventCancel: true })) {
    length += chunk.length
    if (length > maxBytes) return undefined
    chunks.push(chunk)
  }
  return Buffer.concat(chunks, length)
}

/** Dropping the connection at once would keep a client that is still sending from the refusal. */
async function discard({ body }: Request): Promise<void> {
  let length = 0
  for await (const chunk of body ?? []) {
    length += chunk.length
    if (length > MOST_DISCARDED) return
  }
}

const INCOMPLETE =
  "The request's body did not arrive whole. Send it again; if that fails, mount the handler before any body parser."

function tooLarge(maxBytes: number): ValiseError {
  const message = `The request's body is over the limit of ${maxBytes} bytes (maxBodyBytes). Send less at a time.`
  return new ValiseError('limit-exceeded', message)
}
