import { once } from 'node:events'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { gzipSync } from 'node:zlib'
import { getRequestListener } from '@hono/node-server'
import { createHandler, type DataService, type HandlerOptions } from '@valise/server'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { serviceOver } from '@valise/test-support/services'
import express from 'express'
import { Hono } from 'hono'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'

type Mount = (service: DataService) => RequestListener
const options: HandlerOptions = { allowedHosts: ['127.0.0.1'], allowedOrigins: [] }
const listener = (service: DataService) => getRequestListener(createHandler(service, options))

const mounts: [string, string, Mount][] = [
  ['node:http', '', listener],
  [
    'Hono',
    '/api/v1',
    (service) =>
      getRequestListener(new Hono().mount('/api/v1', createHandler(service, options)).fetch),
  ],
  [
    'Hono, with the prefix left on',
    '/api',
    (service) => {
      const handler = createHandler(service, { ...options, basePath: '/api' })
      return getRequestListener(
        new Hono().all('/api/*', (context) => handler(context.req.raw)).fetch,
      )
    },
  ],
  ['Express', '', (service) => express().use(listener(service))],
  [
    'Express, under a prefix',
    '/api',
    (service) => express().use('/api', listener(service)).use(express.json()),
  ],
]

let database: TestDatabase
beforeAll(async () => {
  database = await postgres.open(`create table "my notes" (id serial primary key, body text);
    insert into "my notes" (body) select 'note ' || n from generate_series(1, 1000) n`)
})
afterAll(() => database.close())

async function serve(mount: Mount, prefix = '') {
  const { service } = await serviceOver(database, { limits: { maxBodyBytes: 10_000 } })
  const server = createServer(mount(service)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(async () => {
    await service.close()
    server.close().closeAllConnections()
  })
  return {
    service,
    server,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
  }
}

const bin2 = new Bin2DataStreamer()
const insert = () =>
  bin2.writeDeltaPacket({
    name: 'my notes',
    fields: [
      { name: 'id', dataType: 'AutoInc' },
      { name: 'body', dataType: 'WideMemo' },
    ],
    keyFields: ['id'],
    changes: [
      {
        type: 'insert',
        recordId: 1,
        status: 'pending',
        message: '',
        oldValues: [undefined, undefined],
        newValues: [-1, 'new'],
      },
    ],
  })
const post = (url: string, body: BodyInit, headers = {}) =>
  fetch(url, {
    method: 'POST',
    body,
    headers: { 'content-type': bin2.contentType, ...headers },
    duplex: 'half',
  })

describe.each(mounts)('mounted in %s', (_, prefix, mount) => {
  it('reads, writes and refuses', async () => {
    const { url } = await serve(mount, prefix)
    const read = await fetch(`${url}/tables/my%20notes?limit=900`, {
      headers: { accept: bin2.contentType },
    })
    expect(read.headers.get('content-encoding')).toBe('gzip')
    expect((await bin2.readDatasetFrom(await read.arrayBuffer())).rowCount).toBe(900)

    const written = await post(`${url}/updates`, gzipSync(await insert()), {
      'content-encoding': 'gzip',
    })
    expect((await bin2.readDeltaFrom(await written.arrayBuffer())).changes).toMatchObject([
      { status: 'resolved' },
    ])

    const large = new Uint8Array(300_000)
    for (const body of [large, new Blob([large]).stream()]) {
      expect(await (await post(`${url}/updates`, body)).json()).toMatchObject({ status: 413 })
    }
    expect(
      (await fetch(`${url}/health`, { headers: { origin: 'https://other.example' } })).status,
    ).toBe(403)
  })

  it('streams hints at once, and shuts down with a stream and a write under way', async () => {
    const { url, service, server } = await serve(mount, prefix)
    const events = (await fetch(`${url}/changes`))
      .body!.pipeThrough(new TextDecoderStream())
      .getReader()
    expect((await events.read()).value).toBe('data: {"tables":[]}\n\n')
    await post(`${url}/updates`, await insert())
    expect((await events.read()).value).toContain('data: {"tables":["my notes"]}\n\n')

    let closed: Promise<unknown> | undefined
    service.on(
      'beforeCommit',
      () => void (closed = Promise.all([once(server.close(), 'close'), service.close()])),
    )
    const last = await post(`${url}/updates`, await insert())
    expect((await bin2.readDeltaFrom(await last.arrayBuffer())).changes).toMatchObject([
      { status: 'resolved' },
    ])
    while (!(await events.read()).done);
    server.closeIdleConnections()
    await closed
  })
})

it('says so when a body parser has taken the body', async () => {
  const { url } = await serve((service) => express().use(express.json()).use(listener(service)))
  const response = await post(`${url}/data`, '{"tables":[]}', {
    'content-type': 'application/json',
  })
  expect((await response.json()).detail).toContain('before any body parser')
})
