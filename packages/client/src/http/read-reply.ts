import { ValiseError } from '@valise/protocol'

/** What a status means when whatever answered was not a Valise server. */
const CODES: Readonly<Record<number, string>> = {
  401: 'unauthenticated',
  403: 'forbidden',
  413: 'limit-exceeded',
  502: 'unreachable',
  503: 'unreachable',
  504: 'unreachable',
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value !== null
      ? (value as Record<string, unknown>)
      : undefined
  } catch {
    return undefined
  }
}

/** The error that a reply with a failing status stands for. */
export function problemOf(
  { status, statusText }: Response,
  body: Uint8Array,
  url: URL,
): ValiseError {
  const { code, detail, table, field, applied } = parseObject(new TextDecoder().decode(body)) ?? {}
  if (typeof code !== 'string' || typeof detail !== 'string') {
    const message = `The server at ${url.origin} answered ${status} ${statusText}, and not as a Valise server does. Check the URL and any proxy on the way.`
    return new ValiseError(CODES[status] ?? 'http-error', message, { status })
  }
  return new ValiseError(code, detail, {
    status,
    ...(typeof table === 'string' && { table }),
    ...(typeof field === 'string' && { field }),
    ...(applied === false && { applied }),
  })
}

/** A JSON object whose `member` is an array. The rest of its shape is the server's promise. */
export function readJson<T>(text: Uint8Array | string, member: keyof T & string): T {
  const value = parseObject(typeof text === 'string' ? text : new TextDecoder().decode(text))
  if (Array.isArray(value?.[member])) return value as T
  const message = `The reply is not the JSON that a Valise server sends: it has no "${member}". Check the URL.`
  throw new ValiseError('invalid-packet', message)
}
