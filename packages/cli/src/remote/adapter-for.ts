import { RemoteDataAdapter } from '@valise/client'
import { ValiseError } from '@valise/protocol'

export interface ServerFlags {
  readonly token?: string
  readonly header?: readonly string[]
  /** In seconds. */
  readonly timeout?: number
}

export function adapterFor(
  url: string,
  { token, header = [], timeout }: ServerFlags,
  fetch?: typeof globalThis.fetch,
): RemoteDataAdapter {
  const headers = new Headers()
  try {
    for (const line of header) {
      const [, name = '', value = ''] = /^([^:]*):([^]*)$/.exec(line) ?? []
      headers.append(name.trim(), value)
    }
    if (token && !headers.has('authorization'))
      headers.set('authorization', `Bearer ${token.trim()}`)
  } catch {
    // The platform's error would repeat the value, which may be a secret.
    const message = 'A header is written "Name: value". It and the token must be one line of ASCII.'
    throw new ValiseError('invalid-option', message)
  }
  return new RemoteDataAdapter(url, { headers, fetch, timeoutMs: timeout && timeout * 1000 })
}
