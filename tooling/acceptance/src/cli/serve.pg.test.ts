import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { get } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { RemoteDataAdapter } from '@valise/client'
import { dataAbstractTransport } from '@valise/da-interop'
import { postgres } from '@valise/test-support/databases'
import { freePort } from '@valise/test-support/postgres-server'
import { useServe } from '@valise/test-support/valise-process'
import { SignJWT } from 'jose'
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'

const startServe = useServe()

const SQL = `create table note (id serial primary key, text text); insert into note (text) values ('a')`

function folderOf(files: Record<string, string>): (name: string) => string {
  const folder = mkdtempSync(join(tmpdir(), 'valise-serve-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
  return (name) => join(folder, name)
}

async function database(setup?: string) {
  const opened = await postgres.open(setup)
  onTestFinished(opened.close)
  return opened
}

/** By `node:http`, since `fetch` does not let a caller set Host. */
function statusOf(url: string, headers: Record<string, string>): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    get(url, { headers }, (response) => resolve(response.resume().statusCode)).on('error', reject)
  })
}

async function addNote(url: string, text: string) {
  const adapter = new RemoteDataAdapter(url)
  const notes = await adapter.getTable('note')
  notes.addNewRow({ text })
  return adapter.applyChanges(notes)
}

test('checks Host and Origin, answers Data Abstract, and keeps its port to itself', async () => {
  const { url: db } = await database(SQL)
  const allow = ['--allow-host', 'notes.test', '--allow-origin', 'https://app.test']
  const { url, stop } = await startServe(['--db', db, '--log', 'info', ...allow])
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  const statuses = [
    { host: 'localhost' },
    { host: 'notes.test' },
    { host: 'other.test' },
    { origin: 'https://app.test' },
    { origin: 'https://other.test' },
  ].map((headers) => statusOf(`${url}/tables/note`, Object(headers)))
  expect(await Promise.all(statuses)).toEqual([200, 200, 403, 200, 403])

  for (const path of ['bin', 'json']) {
    const adapter = new RemoteDataAdapter(`${url}/${path}`, { transport: dataAbstractTransport() })
    expect((await adapter.getTable('note')).rowAtIndex(0).toObject()).toEqual({ id: 1, text: 'a' })
  }
  await expect(startServe(['--port', new URL(url).port])).rejects.toThrow(
    /^exit 1: .*port is in use/,
  )
  const { code, out, err } = await stop('SIGINT')
  expect([code, out]).toEqual([0, `listening on ${url}\n`])
  expect(err).toMatch(/"path":"\/tables\/note","status":403/)
})

test('says so when the database cannot be reached', async () => {
  const nowhere = `postgres://127.0.0.1:${await freePort()}/shop`
  await expect(startServe(['--db', nowhere])).rejects.toThrow(
    /^exit 4: .*unavailable.*ECONNREFUSED/,
  )
})

test('a JSON configuration gives a policy, limits and files beside it', async () => {
  const { url: db } = await database()
  const fields = [{ name: 'Text', column: 'text', dataType: 'WideString' }]
  const file = folderOf({
    'init.sql': `\uFEFF${SQL}`,
    'schema.json': JSON.stringify({
      tables: [{ name: 'Notes', source: { table: 'note' }, fields }],
    }),
    'valise.json': JSON.stringify({
      db,
      init: 'init.sql',
      schema: 'schema.json',
      basePath: '/api',
      limits: { maxTables: 1 },
      dataAbstract: false,
      access: { tokens: { secretVariable: 'SECRET' }, grants: { tables: 'read' } },
    }),
  })
  const SECRET = 'x'.repeat(32)
  const { url } = await startServe(['--config', file('valise.json')], { SECRET })
  const token = await new SignJWT({ sub: 'ann' })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1h')
    .sign(Buffer.from(SECRET))
  const headers = { authorization: `Bearer ${token}` }
  const adapter = new RemoteDataAdapter(url, { headers })
  expect((await adapter.getTable('Notes')).rowAtIndex(0).toObject()).toEqual({ Text: 'a' })
  await expect(adapter.getTables(['Notes', 'x'])).rejects.toMatchObject({ code: 'limit-exceeded' })
  expect(await statusOf(`${url}/tables/Notes`, {})).toBe(401)
  expect(await statusOf(`${url}/tables/Notes`, { ...headers, origin: 'https://app.test' })).toBe(
    403,
  )
  expect(await statusOf(`${url}/bin`, headers)).toBe(404)
})

test('when told to stop, finishes the batch under way and ends its streams', async () => {
  const { url: location, db } = await database(SQL)
  const file = folderOf({
    'valise.mjs': `
      let arrived
      const arrival = new Promise((resolve) => (arrived = resolve))
      setInterval(() => {}, 1000)
      export default {
        routes: { 'GET /arrival': () => arrival.then(() => new Response('')) },
        setup(service) {
          service.processor('note').on('beforeProcessChange', () => {
            arrived()
            return new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 100)))
          })
        },
      }`,
  })
  const { url, stop } = await startServe(['--db', location, '--config', file('valise.mjs')])
  const hints = (await fetch(`${url}/changes`)).text()
  const applying = addNote(url, 'b')
  await fetch(`${url}/arrival`)
  expect((await stop()).code).toBe(0)
  expect((await applying).ok).toBe(true)
  expect(await hints).toContain('data:')
  expect((await sql`select from note`.execute(db)).rows).toHaveLength(2)
})

test('a folder takes one server at a time, and keeps its edits through a kill', async () => {
  const file = folderOf({ 'init.sql': SQL })
  const args = ['--db', file('data'), '--init', file('init.sql')]
  const first = await startServe(args)
  await expect(startServe(args)).rejects.toThrow(/^exit 1: .*in use by process \d+/)
  expect((await addNote(first.url, 'b')).ok).toBe(true)
  await first.stop('SIGKILL')
  const notes = await new RemoteDataAdapter((await startServe(args)).url).getTable('note')
  expect(notes.rows.map((row) => row.get('text'))).toEqual(['a', 'b'])
})
