import { ValiseError } from '@valise/protocol'

export interface OriginOptions {
  /**
   * The names that the server answers to, with no port, such as `['localhost', '127.0.0.1']`. It
   * stops a web page from reaching a private server through a name of its own. By default, any.
   */
  readonly allowedHosts?: readonly string[]
  /**
   * The other origins whose pages may call, such as `['https://app.example.com']`, or `'*'`. Pages
   * of any other are refused. If it is left out, Origin is not checked and CORS is left to the
   * application around the handler.
   */
  readonly allowedOrigins?: readonly string[] | '*'
}

/** Makes the check that throws `forbidden-origin` for a request from the wrong host or page. */
export function originCheck(options: OriginOptions): (request: Request) => void {
  const hosts = options.allowedHosts?.map(allowedHost)
  const origins = allowedOrigins(options)
  return ({ headers, url }) => {
    const host = headers.get('host') ?? new URL(url).host
    if (hosts && !hosts.includes(parseUrl(`http://${host}`)?.hostname ?? '')) {
      const message = `This server does not answer to the host "${host}". Add it to allowedHosts.`
      throw new ValiseError('forbidden-origin', message)
    }
    const origin = headers.get('origin')
    if (origin === null || origins === undefined || origins === '*') return
    // A proxy may have changed the scheme or the host, but a page cannot forge Sec-Fetch-Site.
    const own = parseUrl(origin)?.host === host || headers.get('sec-fetch-site') === 'same-origin'
    if (!own && !origins.includes(origin)) {
      const message = `Pages of "${origin}" may not call this server. Add it to allowedOrigins.`
      throw new ValiseError('forbidden-origin', message)
    }
  }
}

/** The allowed origins, spelled as a browser sends them. Throws `invalid-option`. */
export function allowedOrigins({ allowedOrigins }: OriginOptions): string[] | '*' | undefined {
  if (allowedOrigins === undefined || allowedOrigins === '*') return allowedOrigins
  if (allowedOrigins.includes('*')) return '*'
  return allowedOrigins.map((origin) => {
    const url = parseUrl(origin)
    if (url?.host) return `${url.protocol}//${url.host}`
    const message = `"${origin}" is not an origin. Write it as "https://app.example.com".`
    throw new ValiseError('invalid-option', message)
  })
}

function allowedHost(host: string): string {
  const name = (parseUrl(`http://${host}`) ?? parseUrl(`http://[${host}]`))?.hostname
  if (name !== undefined && !host.includes('/')) return name
  const message = `"${host}" is not a host name. Write it as "data.example.com".`
  throw new ValiseError('invalid-option', message)
}

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined
}
