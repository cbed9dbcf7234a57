import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { expect, it } from 'vitest'
import { connect, createHandler, DataService, jsonLogger, type HandlerOptions } from '../index.js'

/** Nothing here reaches the database. */
function serve(options?: HandlerOptions, serviceOptions = {}) {
  const db = connect('postgres://127.0.0.1/unused')
  const logger = jsonLogger({ write() {} })
  const service = new DataService({
    db,
    logger,
    schema: { tables: [] },
    access: 'open',
    ...serviceOptions,
  })
  const handler = createHandler(service, options)
  const send = (path: string, init: RequestInit) =>
    handler(new Request(`http://localhost:8099${path}`, init))
  const get = (path: string, headers = {}) => send(path, { headers })
  const post = (path: string, body: BodyInit, headers = {}) =>
    send(path, { method: 'POST', body, headers, duplex: 'half' })
  return { service, send, get, post }
}

const bodyOf = async (response: Promise<Response>) => (await response).json()
const echo = async (request: Request) => new Response(await request.text())

it.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('inflates %s, within the limit', async (encoding, pack) => {
  const { post } = serve({ routes: { 'POST /echo': echo } }, { limits: { maxBodyBytes: 1000 } })
  const send = (size: number) =>
    post('/echo', pack(' '.repeat(size)), { 'content-encoding': encoding })
  expect((await send(1000)).status).toBe(200)
  expect(await bodyOf(send(1001))).toMatchObject({ status: 413, code: 'limit-exceeded' })
  expect(await bodyOf(post('/echo', 'not packed', { 'content-encoding': encoding }))).toMatchObject(
    { status: 400 },
  )
})

it('stops reading a body that never ends', async () => {
  const { post } = serve({ routes: { 'POST /echo': echo } }, { limits: { maxBodyBytes: 1000 } })
  const block = new Uint8Array(2 ** 20)
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(block),
  })
  expect(await bodyOf(post('/echo', endless))).toMatchObject({ status: 413 })
})

it('checks Host and Origin, and speaks CORS only to the origins allowed', async () => {
  const routes = { 'GET /more': () => new Response('more') }
  const { get, send } = serve({
    allowedHosts: ['localhost', '::1'],
    allowedOrigins: ['https://app.example/'],
    routes,
  })
  const status = async (headers: object, path = '/schema') => (await get(path, headers)).status
  expect(await status({ host: '[::1]:1' })).toBe(200)
  expect(await status({ host: 'localhost.example' })).toBe(403)
  expect(await status({ host: 'other.example' }, '/more')).toBe(403)
  expect(await status({ origin: 'http://localhost:8099' })).toBe(200)
  for (const origin of ['http://localhost:1', 'https://app.example.org', 'null']) {
    expect(await status({ origin })).toBe(403)
  }
  const origin = 'https://app.example'
  const preflight = await send('/updates', {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-headers': 'idempotency-key' },
  })
  expect([preflight.status, preflight.headers.get('access-control-allow-headers')]).toEqual([
    204,
    'idempotency-key',
  ])
  for (const path of ['/schema', '/tables/nowhere', '/more']) {
    expect((await get(path, { origin })).headers.get('access-control-allow-origin')).toBe(origin)
  }
  const plain = serve()
  expect((await plain.get('/schema', { origin })).headers.has('access-control-allow-origin')).toBe(
    false,
  )
})

it('serves added routes under the prefix, the limit and the error format', async () => {
  const routes = {
    'POST /echo': echo,
    'GET /fail': () => Promise.reject('select secret'),
  }
  const { get, post, service } = serve(
    { basePath: '/api', routes },
    { limits: { maxBodyBytes: 100 } },
  )
  expect(
    await (await post('/api/echo', gzipSync('hello'), { 'content-encoding': 'gzip' })).text(),
  ).toBe('hello')
  expect(await bodyOf(post('/api/echo', 'x'.repeat(101)))).toMatchObject({ status: 413 })
  expect(await bodyOf(get('/api/fail'))).toMatchObject({
    status: 500,
    detail: expect.not.stringContaining('secret'),
  })
  expect([(await get('/api/schema')).status, (await get('/schema')).status]).toEqual([200, 404])
  expect(() => createHandler(service, { routes: { 'POST /data': echo } })).toThrow('is taken')
})
