import { ValiseError } from '@valise/protocol'
import { checkOptionNames } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { Hono, type Context } from 'hono'
import { cors } from 'hono/cors'
import type { Identity } from '../access/session.js'
import { reportedError } from '../service/client-error.js'
import type { DataService } from '../service/data-service.js'
import { allowedOrigins, originCheck, type OriginOptions } from './check-origin.js'
import { PacketFormats } from './packet-formats.js'
import { problem } from './problem.js'
import { withBodyRead } from './read-body.js'
import { replyJson } from './reply.js'
import { serviceRoutes } from './service-routes.js'

/** An HTTP handler in the web's standard form, which any framework can mount. */
export type Handler = (request: Request) => Promise<Response>

/** The options of `createHandler`. */
export interface HandlerOptions extends OriginOptions {
  /** The prefix of every path, such as `/api`, if whatever mounts the handler leaves it on. */
  readonly basePath?: string
  /**
   * More routes, such as `'POST /bin'`, behind the same checks and logs. A body arrives inflated and
   * within the limit. Nobody has been authenticated: call `service.authenticate(request)`.
   */
  readonly routes?: Readonly<
    Record<`${'GET' | 'POST'} /${string}`, (request: Request) => Response | Promise<Response>>
  >
  /** Streamers to use in place of the standard ones for their media types, or beside them. */
  readonly streamers?: readonly DataStreamer[]
  /** The time between comments on an idle `GET /changes`. 15 seconds by default. */
  readonly keepAliveMs?: number
}

const OPTIONS: readonly (keyof HandlerOptions)[] = [
  'allowedHosts',
  'allowedOrigins',
  'basePath',
  'routes',
  'streamers',
  'keepAliveMs',
]

type Env = { Variables: { userId?: string; code?: string } }

/** The service's HTTP routes as one function, which any framework can mount. It never rejects. */
export function createHandler<S extends Identity>(
  service: DataService<S>,
  options: HandlerOptions = {},
): Handler {
  checkOptionNames(options, OPTIONS)
  const { basePath = '/', keepAliveMs = 15_000 } = options
  const formats = new PacketFormats(service.limits.maxBodyBytes, options.streamers)
  const app = new Hono<Env>()
  const refuse = (context: Context<Env>, cause: unknown): Response => {
    const error = reportedError(cause, service.logger)
    context.set('code', error.code)
    return problem(error)
  }

  app.use(async (context, next) => {
    const started = performance.now()
    await next()
    const { headers, status } = context.res
    if (!headers.has('cache-control')) headers.set('cache-control', 'no-store')
    headers.set('x-content-type-options', 'nosniff')
    // The query string is left out: a condition may hold personal data.
    const { method, path } = context.req
    const ms = Math.round(performance.now() - started)
    service.logger.info('Request', { method, path, status, ms, ...context.var })
  })
  const checkOrigin = originCheck(options)
  app.use((context, next) => {
    checkOrigin(context.req.raw)
    return next()
  })
  const origin = allowedOrigins(options)
  if (origin === '*' || origin?.length) {
    app.use(
      cors({ origin, credentials: origin !== '*', allowMethods: ['GET', 'POST'], maxAge: 600 }),
    )
  }

  const mounted = app.basePath(basePath)
  const methods = new Map<string, string[]>()
  const add = (route: string, answer: (context: Context<Env>) => Promise<Response>): void => {
    const [, method, path] = /^(GET|POST) (\/\S*)$/.exec(route) ?? []
    if (!method || !path || methods.get(path)?.includes(method)) {
      const message = `The route "${route}" is taken, or is not written like "POST /bin".`
      throw new ValiseError('invalid-option', message)
    }
    methods.set(path, [...(methods.get(path) ?? []), method])
    mounted.on(method, path, (context) => answer(context).catch((error) => refuse(context, error)))
  }

  add('GET /health', async ({ req }) => {
    await service.checkHealth()
    return replyJson(req.raw, { status: 'ok' })
  })
  for (const [route, answer] of Object.entries(serviceRoutes)) {
    add(route, async (context) => {
      const request = context.req.raw
      const session = await service.authenticate(request)
      context.set('userId', session.userId)
      const [query, name] = [new URL(request.url).searchParams, context.req.param('name') ?? '']
      const transport = service.open(session)
      return answer({ request, query, name, service, transport, formats, keepAliveMs })
    })
  }
  for (const [route, answer] of Object.entries(options.routes ?? {})) {
    add(route, async ({ req }) => {
      const response = await answer(await withBodyRead(req.raw, service.limits.maxBodyBytes))
      // A copy, since the headers of a fetched response or a redirect cannot be added to.
      return new Response(response.body, response)
    })
  }
  for (const [path, allowed] of methods) {
    mounted.all(path, (context) => {
      const message = `${context.req.path} takes ${allowed.join(' or ')}.`
      const response = refuse(context, new ValiseError('method-not-allowed', message))
      response.headers.set('allow', allowed.join(', '))
      return response
    })
  }
  app.notFound((context) => {
    const message = `There is no route ${context.req.path}. The routes are ${[...methods.keys()].join(', ')}, under ${basePath}.`
    return refuse(context, new ValiseError('not-found', message))
  })
  app.onError((error, context) => refuse(context, error))
  return async (request) => app.fetch(request)
}
