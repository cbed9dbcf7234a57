import { ValiseError } from '@valise/protocol'
import { invalidPacket, joinBytes } from '@valise/streamer/internal'
import { binMessage, isBinMessage } from '../messages/bin-message.js'
import { FAILED, NOT_APPLIED } from '../messages/exception-classes.js'
import { messageTooLarge } from '../messages/inflate-within.js'
import { jsonMessage } from '../messages/json-message.js'
import {
  NO_CLIENT,
  type Bytes,
  type Envelope,
  type RemoteException,
} from '../messages/message-format.js'
import { Dispatcher, type DataAbstractOptions } from './dispatcher.js'
import type { Caller, ServedService } from './served-service.js'

type Handler = (request: Request) => Promise<Response>

const UNREAD: Envelope = { clientId: NO_CLIENT, service: '', method: '' }
const PATHS = ['bin', 'Bin', 'BIN', 'json', 'Json', 'JSON']

/**
 * Answers Data Abstract's calls, as BinMessage or JSONMessage, at whatever path it is mounted. It
 * never rejects: a failure is an exception message with status 200. Throws `invalid-option`.
 */
export function createDataAbstractHandler<S extends Caller>(
  service: ServedService<S>,
  options: DataAbstractOptions = {},
): Handler {
  const dispatcher = new Dispatcher(service, options)
  const { maxBodyBytes } = service.limits

  function exceptionFor(error: unknown, started: boolean): RemoteException {
    const isOurs = error instanceof ValiseError
    const name = !started || (isOurs && error.details.applied === false) ? NOT_APPLIED : FAILED
    if (isOurs) return { name, message: error.message }
    service.logger.error('A Data Abstract call failed', { error })
    return { name, message: "The service failed. The cause is in the server's log." }
  }

  return async (request) => {
    if (request.method !== 'POST') {
      const advice = 'This is a Data Abstract endpoint. POST a BinMessage or a JSONMessage to it.'
      return new Response(advice, { status: 405, headers: { allow: 'POST' } })
    }
    let format = /\/json\/?$/i.test(new URL(request.url).pathname) ? jsonMessage : binMessage
    let envelope = UNREAD
    let started = false
    let reply: Bytes
    try {
      const body = await readBody(request, maxBodyBytes)
      if (isBinMessage(body)) format = binMessage
      else if (String.fromCharCode(body[0] ?? 0) === '{') format = jsonMessage
      const call = format.readCall(body, maxBodyBytes)
      envelope = call
      const work = await dispatcher.prepare(call, format, request)
      started = true
      reply = await work()
    } catch (error) {
      reply = format.writeException(envelope, exceptionFor(error, started))
    }
    const headers = { 'content-type': format.contentType, 'cache-control': 'no-store' }
    return new Response(reply, { headers })
  }
}

/** The handler at `POST /bin` and `POST /json`, for the `routes` option of `createHandler`. */
export function dataAbstractRoutes<S extends Caller>(
  service: ServedService<S>,
  options?: DataAbstractOptions,
): Record<`POST /${string}`, Handler> {
  const handler = createDataAbstractHandler(service, options)
  return Object.fromEntries(PATHS.map((path) => [`POST /${path}`, handler]))
}

async function readBody({ body }: Request, maxBytes: number): Promise<Uint8Array> {
  const chunks: Bytes[] = []
  const reader = body?.getReader()
  for (let size = 0; reader;) {
    const { value } = await reader.read().catch((cause: unknown) => {
      throw invalidPacket('The request was cut off.', cause)
    })
    if (!value) break
    size += value.length
    if (size > maxBytes) throw messageTooLarge(maxBytes)
    chunks.push(value)
  }
  return joinBytes(chunks)
}
