import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { joinBytes } from '@valise/streamer/internal'
import type { AdapterOptions } from '../connection.js'

const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT']
/** The slowest upload, in bytes a millisecond, that is waited for. `fetch` shows no progress. */
const SLOWEST_UPLOAD = 16

/** Makes requests with the adapter's headers and timeout, and names whatever stops them. */
export class HttpChannel {
  readonly url: URL
  readonly #options: AdapterOptions

  constructor(url: string | URL, options: AdapterOptions) {
    this.url = parseUrl(url)
    this.#options = options
  }

  /** A route under the adapter's URL, which keeps its own query. */
  route(path: string, query: Iterable<readonly [string, string]> = []): string {
    const url = new URL(this.url)
    url.pathname = `${url.pathname.replace(/\/$/, '')}/${path}`
    for (const [name, value] of query) url.searchParams.append(name, value)
    return url.href
  }

  async request(
    url: string,
    init: RequestInit = {},
  ): Promise<{ response: Response; body: Uint8Array }> {
    const { response, chunks } = await this.open(url, init)
    const parts: Uint8Array[] = []
    for await (const chunk of chunks) parts.push(chunk)
    return { response, body: joinBytes(parts) }
  }

  /** The caller has to start on `chunks`, which ends the request when it is left. */
  async open(
    url: string,
    init: RequestInit,
  ): Promise<{ response: Response; chunks: AsyncIterable<Uint8Array> }> {
    const { fetch = globalThis.fetch, timeoutMs = 60_000 } = this.#options
    const headers = await this.#headers(init.headers)
    const controller = new AbortController()
    const { signal } = controller
    const stop = (): void => controller.abort(init.signal?.reason)
    // The race also ends a wait on a `fetch` that pays no heed to the signal.
    const within = async <T>(patience: number, work: () => Promise<T>): Promise<T> => {
      const silence = (): void => controller.abort(new Error(`no answer within ${timeoutMs} ms`))
      const timer = setTimeout(silence, Math.min(patience, 2 ** 31 - 1))
      let giveUp = (): void => {}
      const aborted = new Promise<never>((_, reject) => (giveUp = () => reject(signal.reason)))
      // If the race never starts, nothing else hears of it, and Node would end the process.
      aborted.catch(() => {})
      signal.addEventListener('abort', giveUp)
      init.signal?.addEventListener('abort', stop)
      try {
        init.signal?.throwIfAborted()
        return await Promise.race([work(), aborted])
      } catch (cause) {
        controller.abort()
        throw this.#noAnswer(cause, init.signal)
      } finally {
        clearTimeout(timer)
        signal.removeEventListener('abort', giveUp)
        init.signal?.removeEventListener('abort', stop)
      }
    }

    const upload = init.body instanceof Uint8Array ? init.body.length / SLOWEST_UPLOAD : 0
    const response = await within(timeoutMs + upload, () =>
      fetch(url, { ...init, headers, signal }),
    )
    async function* chunks(): AsyncGenerator<Uint8Array> {
      const reader = response.body?.getReader()
      try {
        while (reader) {
          const { done, value } = await within(timeoutMs, () => reader.read())
          if (done) return
          yield value
        }
      } finally {
        reader?.cancel().catch(() => {})
      }
    }
    return { response, chunks: chunks() }
  }

  async #headers(own: RequestInit['headers']): Promise<Headers> {
    const { headers: given } = this.#options
    try {
      const headers = new Headers(typeof given === 'function' ? await given() : given)
      new Headers(own).forEach((value, name) => headers.set(name, value))
      return headers
    } catch (cause) {
      const message = `The adapter's headers could not be made: ${messageOf(cause)}`
      throw new ValiseError('unauthenticated', message, { cause, sent: false })
    }
  }

  #noAnswer(cause: unknown, signal: AbortSignal | null | undefined): ValiseError {
    if (signal?.aborted) return new ValiseError('aborted', 'The request was aborted.', { cause })
    let root = cause
    while (root instanceof Error && root.cause !== undefined) root = root.cause
    const code = root instanceof Error && 'code' in root ? String(root.code) : ''
    // A caller's own `fetch` may have tried before, so only the platform's is taken at its word.
    const unsent = NEVER_CONNECTED.includes(code) && !this.#options.fetch
    const message = `The server at ${this.url.origin} cannot be reached (${messageOf(root) || code}). Check the URL and the network; pending changes are kept.`
    return new ValiseError('unreachable', message, { cause, ...(unsent && { sent: false }) })
  }
}

function parseUrl(url: string | URL): URL {
  const page = typeof location === 'undefined' ? undefined : location.href
  try {
    const parsed = new URL(url, page)
    if (/^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) return parsed
  } catch {
    // The error below says more than the platform's.
  }
  const message =
    'The adapter needs an http or https URL with no user or password in it, such as http://127.0.0.1:8099.'
  throw new ValiseError('invalid-url', message)
}
