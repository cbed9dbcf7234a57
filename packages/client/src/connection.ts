import type { Transport } from '@valise/protocol'
import { checkCount, checkOptionNames } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { HttpChannel } from './http/http-channel.js'
import { HttpTransport } from './http/http-transport.js'

type HeaderValues = ConstructorParameters<typeof Headers>[0]

/** How a `RemoteDataAdapter` reaches its service. */
export interface AdapterOptions {
  /** Sent with each request. A function is called each time, so it can renew a token. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>)
  readonly fetch?: typeof fetch
  /** The packet format. Bin2 by default. */
  readonly streamer?: DataStreamer
  /** The silence after which a request is given up. 60,000 by default. */
  readonly timeoutMs?: number
  /** Another way to the service than Valise's HTTP routes, or a function that makes one. */
  readonly transport?: Transport | ((connection: Connection) => Transport)
}

/** The adapter's settings, as a transport gets them. */
export interface Connection {
  readonly url: string
  readonly streamer: DataStreamer
  /**
   * Requests a URL with the adapter's headers and timeout, and resolves once the whole body is in.
   * Rejects with `unreachable` or `aborted` when there is no answer.
   */
  request(url: string, init?: RequestInit): Promise<{ response: Response; body: Uint8Array }>
}

export function openTransport(url: string | URL, options: AdapterOptions): Transport {
  checkOptionNames(options, ['headers', 'fetch', 'streamer', 'timeoutMs', 'transport'])
  const { transport, streamer, timeoutMs } = options
  if (timeoutMs !== undefined) checkCount('timeoutMs', timeoutMs, 1)
  if (typeof transport === 'object') return transport
  const channel = new HttpChannel(url, options)
  if (!transport) return new HttpTransport(channel, streamer)
  return transport({
    url: channel.url.href,
    streamer: streamer ?? new Bin2DataStreamer(),
    request: (to, init) => channel.request(to, init),
  })
}
