import { ValiseError } from '@valise/protocol'
import type { DataStreamer } from '@valise/streamer'
import { binMessage } from '../messages/bin-message.js'
import { NO_SESSION, NOT_APPLIED } from '../messages/exception-classes.js'
import { jsonMessage } from '../messages/json-message.js'
import type { MessageFormat, RemoteException, Reply } from '../messages/message-format.js'
import { MessageReader, type RpcType } from '../rpc/rpc-type.js'
import { methods, type Inputs, type MethodName, type Outputs } from '../rpc/methods.js'
import { Guid } from '../rpc/scalars.js'
import type { DataAbstractTransportOptions } from './transport-options.js'

/** What a transport needs of an adapter. The `Connection` of `@valise/client` has it all. */
export interface AdapterConnection {
  readonly url: string
  readonly streamer: DataStreamer
  request(url: string, init?: RequestInit): Promise<{ response: Response; body: Uint8Array }>
}

/** Makes calls, each exactly once. */
export class RpcChannel {
  readonly #connection: AdapterConnection
  readonly #options: DataAbstractTransportOptions
  readonly #format: MessageFormat
  readonly #clientId: string

  constructor(connection: AdapterConnection, options: DataAbstractTransportOptions) {
    const { pathname } = new URL(connection.url)
    const { message = /\/json\/?$/i.test(pathname) ? 'json' : 'bin', clientId } = options
    this.#connection = connection
    this.#options = options
    this.#format = message === 'json' ? jsonMessage : binMessage
    this.#clientId =
      clientId ?? Guid.read(new MessageReader(crypto.getRandomValues(new Uint8Array(16))))
  }

  /** Rejects with `unauthenticated` for a missing session and `remote-exception` for any other. */
  async call<Name extends MethodName>(
    method: Name,
    values: Inputs<Name>,
    signal?: AbortSignal,
  ): Promise<Outputs<Name>> {
    const { dataServiceName = 'DataService', loginServiceName = 'LoginService' } = this.#options
    const service = method.startsWith('Log') ? loginServiceName : dataServiceName
    const envelope = {
      clientId: this.#clientId,
      service,
      method,
      compressed: this.#options.compress,
    }
    const { inputs, outputs } = methods[method]
    const { response, body } = await this.#connection.request(this.#connection.url, {
      method: 'POST',
      headers: { 'content-type': this.#format.contentType },
      body: this.#format.writeCall(envelope, inputs, values),
      signal,
    })
    const reply = this.#read(response, body, outputs)
    if ('values' in reply) return reply.values
    throw errorOf(reply.exception)
  }

  /** An exception may come with any status, so the status matters only if the body is no message. */
  #read<T>({ ok, status }: Response, body: Uint8Array, outputs: RpcType<T>): Reply<T> {
    try {
      return this.#format.readReply(body, outputs, this.#connection.streamer.maxPacketBytes)
    } catch (cause) {
      if (ok) throw cause
      const message = `The server answered with status ${status} and no Data Abstract message. The URL should be its endpoint, such as /bin or /json.`
      throw new ValiseError('http-error', message, { status, cause })
    }
  }
}

function errorOf({ name, message }: RemoteException): ValiseError {
  if (NO_SESSION.some((known) => known === name)) {
    const text = `The server has no session for this client (${message}). The transport's "login" option makes one.`
    return new ValiseError('unauthenticated', text, { applied: false })
  }
  const details = name === NOT_APPLIED ? ({ applied: false } as const) : {}
  return new ValiseError('remote-exception', `${message} (${name})`, details)
}
