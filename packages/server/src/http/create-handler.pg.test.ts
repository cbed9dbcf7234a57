import { gunzipSync } from 'node:zlib'
import { where, type Delta, type Schema } from '@valise/protocol'
import { CURSORS, FAILURES } from '@valise/protocol/internal'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { XmlDataStreamer } from '@valise/streamer-xml'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { serviceOver } from '@valise/test-support/services'
import { sql } from 'kysely'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { createHandler, type DataServiceOptions, type HandlerOptions } from '../index.js'

const SETUP = `
  create table note (id serial primary key, body text not null unique);
  create table "a/b %20?" (id int primary key);
  create table line as select n as id, 'line ' || n as body from generate_series(1, 3000) n;
  alter table line add primary key (id);
  create view slow as select pg_sleep(20)::text as nothing`
const extra: Partial<Schema> = {
  commands: [
    {
      name: 'next',
      sql: 'select :n + 1 as n',
      parameters: [{ name: 'n', dataType: 'LargeInt', direction: 'inputOutput' }],
    },
  ],
}
const streamers = [new JsonDataStreamer(), new XmlDataStreamer(), new Bin2DataStreamer()]
const json = streamers[0]!

let database: TestDatabase
let schema: Schema
beforeAll(async () => {
  database = await postgres.open(SETUP)
  ;({ schema } = (await serviceOver(database)).service)
})
afterAll(() => database.close())

async function serve(options?: HandlerOptions, serviceOptions?: Partial<DataServiceOptions>) {
  const { service, log } = await serviceOver(database, { schema, extra, ...serviceOptions })
  onTestFinished(() => service.close())
  const handler = createHandler(service, options)
  const send = (path: string, init: RequestInit = {}) =>
    handler(new Request(`http://localhost:8099${path}`, init))
  const get = (path: string, headers = {}) => send(path, { headers })
  const post = (path: string, body: BodyInit, headers = {}) =>
    send(path, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json', ...headers },
      duplex: 'half',
    })
  return { service, log, send, get, post }
}

async function problemOf(pending: Promise<Response>) {
  const response = await pending
  expect(response.headers.get('content-type')).toBe('application/problem+json')
  const body = await response.json()
  expect(body).toMatchObject({
    type: 'about:blank',
    status: response.status,
    title: expect.any(String),
    detail: expect.any(String),
  })
  return body
}

async function opened(response: Response, format = json) {
  expect([response.status, response.headers.get('content-type')]).toEqual([200, format.contentType])
  const reader = format.clone()
  await reader.initializeRead(await response.arrayBuffer())
  return reader
}

const inserts = (...bodies: string[]): Delta => ({
  name: 'note',
  fields: [
    { name: 'id', dataType: 'AutoInc' },
    { name: 'body', dataType: 'WideMemo' },
  ],
  keyFields: ['id'],
  changes: bodies.map((body, at) => ({
    type: 'insert',
    recordId: at,
    status: 'pending',
    message: '',
    oldValues: [undefined, undefined],
    newValues: [-1 - at, body],
  })),
})
const count = async (body: string) =>
  (await sql`select from note where body = ${body}`.execute(database.db)).rows.length

describe.each(streamers.map((streamer) => [streamer.contentType, streamer] as const))(
  'in %s',
  (type, format) => {
    it('sends tables and their cursors', async () => {
      const { post } = await serve()
      const tables = [{ name: 'line', cursor: '' }, { name: 'a/b %20?' }]
      const packet = await opened(
        await post('/data', JSON.stringify({ tables }), { accept: type }),
        format,
      )
      expect(packet.datasetNames).toEqual(['line', 'a/b %20?', CURSORS])
      expect([...packet.readDataset('line').rows()]).toEqual(
        Array.from({ length: 3000 }, (_, at) => [at + 1, `line ${at + 1}`]),
      )
    })

    it('applies a batch once, and answers in its format with its failures', async () => {
      const { post } = await serve()
      const body = await format.writeDeltaPacket(inserts(type, type))
      for (let attempt = 0; attempt < 2; attempt++) {
        const packet = await opened(
          await post('/updates?onError=continue', body, {
            'content-type': type,
            'idempotency-key': type,
          }),
          format,
        )
        expect(packet.readDelta('note').changes.map(({ status }) => status)).toEqual([
          'resolved',
          'failed',
        ])
        expect(packet.readDataset(FAILURES).row(0)).toContain('constraint')
      }
      expect(await count(type)).toBe(1)
    })
  },
)

it('reads a table by its URL', async () => {
  const { get } = await serve()
  const query = new URLSearchParams({
    select: 'body',
    where: JSON.stringify(where('id', '<', where.parameter('n'))),
    parameters: '{"n":10}',
    orderBy: '-id,body',
    limit: '2',
    offset: '1',
  })
  expect([
    ...(await opened(await get(`/tables/line?${query}`))).readDataset('line').rows(),
  ]).toEqual([['line 8'], ['line 7']])
  expect(
    (await opened(await get(`/tables/${encodeURIComponent('a/b %20?')}`))).datasetNames,
  ).toEqual(['a/b %20?'])
  expect(await (await get('/schema?table=note&table=line')).json()).toMatchObject({
    tables: [{ name: 'note' }, { name: 'line' }],
  })
})

it('runs a command', async () => {
  const { post } = await serve()
  expect(
    await (await post('/commands/next', '{"parameters":{"n":"9007199254740992"}}')).json(),
  ).toEqual({
    rowsAffected: 1,
    outputs: { n: '9007199254740993' },
    fields: [{ name: 'n', dataType: 'LargeInt' }],
  })
})

it.each([
  ['*/*', 'application/json'],
  ['application/xml, */*', 'application/xml'],
  ['application/json;q=0.5, Application/X-DA-Bin2', 'application/x-da-bin2'],
  ['application/json;q=0, application/x-da-bin2;q=0, application/*', 'application/xml'],
])('answers Accept: %s with %s', async (accept, type) => {
  const { get } = await serve()
  expect((await get('/tables/note', { accept })).headers.get('content-type')).toBe(type)
})

it('compresses a reply only for a caller who takes it', async () => {
  const { get } = await serve()
  const plain = await get('/tables/line', { 'accept-encoding': 'gzip;q=0' })
  const packed = await get('/tables/line', { 'accept-encoding': 'br, gzip' })
  expect([plain, packed].map(({ headers }) => headers.get('content-encoding'))).toEqual([
    null,
    'gzip',
  ])
  expect(gunzipSync(await packed.arrayBuffer()).toString()).toBe(await plain.text())
})

it('answers each fault with its status and code', async () => {
  const { get, post } = await serve({}, { limits: { maxRows: 100, statementTimeoutMs: 1500 } })
  const deep = '{"op":"not","condition":'.repeat(5000) + '1' + '}'.repeat(5000)
  const faults: [() => Promise<Response>, number, string][] = [
    [() => get('/nowhere'), 404, 'not-found'],
    [() => get('/data'), 405, 'method-not-allowed'],
    [() => get('/tables/nowhere'), 404, 'unknown-table'],
    [() => get('/tables/%E0%A4%A'), 404, 'unknown-table'],
    [() => get('/tables/note?select=nope'), 400, 'unknown-field'],
    [() => get('/tables/note?wher=1'), 400, 'invalid-request'],
    [() => get('/tables/note?where={'), 400, 'invalid-request'],
    [() => get('/tables/note?limit=ten'), 400, 'invalid-request'],
    [() => get('/tables/note?limit=1&limit=2'), 400, 'invalid-request'],
    [() => get('/tables/note', { accept: 'text/csv' }), 406, 'not-acceptable'],
    [() => get('/tables/line'), 413, 'limit-exceeded'],
    [() => get('/tables/slow'), 504, 'statement-timeout'],
    [() => post('/data', '{'), 400, 'invalid-request'],
    [() => post('/data', '{"tables":[null]}'), 400, 'invalid-request'],
    [() => post('/data', '{"tables":[{"name":"note"},{"name":"note"}]}'), 400, 'invalid-request'],
    [() => post('/data', `{"tables":[{"name":"note","where":${deep}}]}`), 413, 'limit-exceeded'],
    [() => post('/data', '{}', { 'content-encoding': 'zip' }), 415, 'unsupported-media-type'],
    [
      () => post('/commands/next', '{}', { 'content-type': 'text/plain' }),
      415,
      'unsupported-media-type',
    ],
    [() => post('/commands/nope', '{}'), 404, 'unknown-command'],
    [() => post('/updates', '{}', { 'content-type': 'text/plain' }), 415, 'unsupported-media-type'],
    [() => post('/updates?onError=ignore', '{}'), 400, 'invalid-request'],
  ]
  for (const [send, status, code] of faults) {
    expect(await problemOf(send()), String(send)).toMatchObject({ status, code })
  }
})

it('says that a refused batch was not applied only when it has no receipt', async () => {
  const { post } = await serve()
  const { post: postSmall } = await serve({}, { limits: { maxBodyBytes: 10 } })
  const { post: postFew } = await serve({}, { limits: { maxChanges: 1 } })
  const body = await json.writeDeltaPacket(inserts('one', 'two'))
  const key = (id: string) => ({ 'idempotency-key': id })
  expect(await problemOf(postSmall('/updates', body, key('a')))).toMatchObject({
    status: 413,
    applied: false,
  })
  expect(await problemOf(postFew('/updates', body, key('b')))).toMatchObject({
    status: 413,
    applied: false,
  })
  expect(await problemOf(post('/updates', body.slice(0, 50), key('c')))).toMatchObject({
    code: 'invalid-packet',
    applied: false,
  })
  expect(await count('one')).toBe(0)

  expect((await post('/updates', body, key('d'))).status).toBe(200)
  expect(await problemOf(postSmall('/updates', body, key('d')))).not.toHaveProperty('applied')
  expect(await problemOf(post('/updates', body.slice(0, 50), key('d')))).not.toHaveProperty(
    'applied',
  )
  const other = await json.writeDeltaPacket(inserts('three'))
  expect(await problemOf(post('/updates', other, key('d')))).toMatchObject({
    status: 422,
    code: 'batch-mismatch',
  })
})

it('stops decoding a small packet that stands for a vast batch', async () => {
  const { post } = await serve({}, { limits: { maxChanges: 10 } })
  const fields = Array.from({ length: 1000 }, (_, at) => ({
    name: `f${at}`,
    dataType: 'Integer' as const,
  }))
  const nulls = fields.map(() => null)
  const changes = inserts(...Array(600).fill('')).changes.map((change) => ({
    ...change,
    type: 'delete' as const,
    oldValues: nulls,
    newValues: nulls,
  }))
  const writer = new Bin2DataStreamer()
  writer.initializeWrite()
  for (const name of ['a', 'b']) writer.writeDelta({ name, fields, keyFields: [], changes })
  const refusal = await problemOf(
    post('/updates', await writer.finalize(), { 'content-type': writer.contentType }),
  )
  expect(refusal).toMatchObject({
    status: 413,
    applied: false,
    detail: expect.stringContaining('more values'),
  })
})

const byHeader = (valid: (user: string) => boolean) => ({
  access: {
    authenticate({ headers }: Request) {
      const userId = headers.get('authorization') ?? ''
      return valid(userId) ? { userId } : undefined
    },
    grants: () => ({ tables: 'all' as const }),
  },
})

it('asks for credentials everywhere but at /health, and logs each request', async () => {
  const { get, post, log, service } = await serve(
    {},
    byHeader((user) => user === 'ann'),
  )
  for (const response of [
    get('/schema'),
    get('/tables/note'),
    get('/changes'),
    post('/data', ''),
    post('/updates', ''),
    post('/commands/next', ''),
  ]) {
    const problem = await problemOf(response)
    expect(problem).toMatchObject({ status: 401, code: 'unauthenticated' })
    expect(problem).not.toHaveProperty('applied')
  }
  expect(log.at(-1)).toMatchObject({ status: 401, code: 'unauthenticated' })
  expect(await (await get('/health')).json()).toEqual({ status: 'ok' })
  const response = await get('/tables/note?limit=1', { authorization: 'ann' })
  expect(response.headers.get('cache-control')).toBe('no-store')
  expect(log.at(-1)).toEqual({
    time: expect.any(String),
    level: 'info',
    message: 'Request',
    method: 'GET',
    path: '/tables/note',
    status: 200,
    ms: expect.any(Number),
    userId: 'ann',
  })
  await service.close()
  expect(await problemOf(get('/health'))).toMatchObject({ status: 503 })
})

it('streams hints and keep-alives until the credentials lapse', async () => {
  let valid = true
  // Not the object that `connect` returned, so it cannot LISTEN and hears only its own commits.
  const db = database.db.withoutPlugins()
  const { get, post } = await serve({ keepAliveMs: 20 }, { db, ...byHeader(() => valid) })
  const response = await get('/changes')
  expect(response.headers.get('content-type')).toBe('text/event-stream')
  let text = ''
  const ended = response
    .body!.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (part) => void (text += part) }))
  await expect.poll(() => text).toMatch(/^data: \{"tables":\[\]\}\n\n: keep-alive\n\n/)
  await post('/updates', await json.writeDeltaPacket(inserts('hinted')))
  await expect.poll(() => text).toContain('data: {"tables":["note"]}\n\n')
  valid = false
  await ended
})
