import { readFileSync } from 'node:fs'
import type { Delta } from '@valise/protocol'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import { JsonDataStreamer } from '@valise/streamer-json'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { dataAbstractTransport } from '../index.js'
import { binMessage } from '../messages/bin-message.js'
import { jsonMessage } from '../messages/json-message.js'
import { methods } from '../rpc/methods.js'

const clientId = '00112233-4455-6677-8899-aabbccddeeff'
const login = { userName: 'demo', password: 'made-up' }
const unset = [undefined, undefined, undefined]
const pending = { status: 'pending', message: '' } as const
const delta: Delta = {
  name: 'T',
  fields: [
    { name: 'Id', dataType: 'AutoInc' },
    { name: 'Name', dataType: 'WideString' },
    { name: 'Qty', dataType: 'Integer' },
  ],
  keyFields: ['Id'],
  changes: [
    { ...pending, type: 'update', recordId: 0, oldValues: [1, 'a', 5], newValues: [1, 'A', 5] },
    { ...pending, type: 'insert', recordId: 3, oldValues: unset, newValues: [-1, 'new', 1] },
    { ...pending, type: 'delete', recordId: 1, oldValues: [2, 'b', 6], newValues: unset },
  ],
}

afterEach(() => void vi.useRealTimers())

describe.each([
  ['bin', binMessage],
  ['json', jsonMessage],
])('over /%s', (path, format) => {
  const fixture = (name) =>
    new Uint8Array(readFileSync(new URL(`../../fixtures/${name}.${path}msg`, import.meta.url)))
  const envelope = { clientId, service: '', method: '' }
  const reply = (method, values) => format.writeReply(envelope, methods[method].outputs, values)

  /** A transport whose server gives these replies in turn: a recording's name, bytes or an error. */
  function replaying(replies, options = {}, streamer = new Bin2DataStreamer()) {
    const sent = []
    const open = dataAbstractTransport({ clientId, ...options })
    const request = async (_, { body }) => {
      sent.push(body)
      const next = replies.shift()
      if (next instanceof Error) throw next
      if (next instanceof Response)
        return { response: next, body: new Uint8Array(await next.arrayBuffer()) }
      return {
        response: new Response(),
        body: typeof next === 'string' ? fixture(`${next}.response`) : next,
      }
    }
    const called = () => sent.map((body) => format.readCall(body, Infinity).method)
    return {
      sent,
      called,
      logout: open.logout,
      transport: open({ url: `http://127.0.0.1/${path}`, streamer, request }),
    }
  }

  test("its requests are the vendor's client's, byte for byte", async () => {
    const schema = reply('GetSchema', { Result: '<TDASchema/>' })
    const replies = [
      'login',
      schema,
      'getdata',
      'updatedata',
      'executecommandex',
      reply('Logout', {}),
    ]
    const { transport, sent, logout } = replaying(replies, { login })
    await transport.getSchema()
    const [{ dataset }] = await transport.getData([{ name: 'AllTypes', cursor: '' }])
    await transport.updateData({ id: 'unused', deltas: [delta] })
    const result = await transport.executeCommand('Cmd', { Id: 1 })
    await logout()
    const names = ['login', 'getschema', 'getdata', 'updatedata', 'executecommandex', 'logout']
    expect(sent).toEqual(names.map((name) => fixture(`${name}.request`)))
    expect(dataset.fields).toHaveLength(26)
    expect(result).toEqual({ rowsAffected: 3, outputs: { o: 9 } })
  })

  test('a login string goes to LoginEx, and a refusal stops the call', async () => {
    const { transport, sent } = replaying([reply('LoginEx', { Result: false })], {
      login: 'User=demo;Password=made-up',
    })
    await expect(transport.updateData({ deltas: [delta] })).rejects.toMatchObject({
      code: 'unauthenticated',
      details: { sent: false },
    })
    expect(sent).toEqual([fixture('loginex.request')])
  })

  test('a change that the reply leaves out is resolved', async () => {
    const [{ changes }] = await replaying(['updatedata']).transport.updateData({ deltas: [delta] })
    expect(changes).toMatchObject([
      { recordId: 0, status: 'failed', message: 'no é' },
      { recordId: 3, status: 'resolved', newValues: [42, 'new', 1] },
      { recordId: 1, status: 'resolved' },
    ])
  })

  test('a failure that fits no change is not taken for success', async () => {
    for (const other of [
      { ...delta, name: 'U' },
      { ...delta, changes: delta.changes.slice(1) },
    ]) {
      const answer = replaying(['updatedata']).transport.updateData({ deltas: [other] })
      await expect(answer).rejects.toMatchObject({ code: 'invalid-packet' })
    }
  })

  test('with the JSON streamer, a delta has what the recorded one has', async () => {
    const { transport, sent } = replaying(
      [reply('UpdateData', { Result: null })],
      {},
      new JsonDataStreamer(),
    )
    await transport.updateData({
      deltas: [{ ...delta, changes: [{ ...delta.changes[0], newValues: [1, 'é', 5] }] }],
    })
    const packetOf = (message) =>
      JSON.parse(
        new TextDecoder().decode(
          format.readCall(message, Infinity).parameters(methods.UpdateData.inputs).aDelta,
        ),
      )
    expect(packetOf(fixture('updatedata-jsonstreamer.request')).deltas).toMatchObject(
      packetOf(sent[0]).deltas,
    )
  })

  test('a read is repeated once after a new login', async () => {
    const gone = 'session-not-found'
    const { transport, called } = replaying(
      ['login', gone, 'login', 'getdata', gone, 'login', gone],
      { login },
    )
    await transport.getData([{ name: 'alltypes' }])
    await expect(transport.getData([{ name: 'AllTypes' }])).rejects.toMatchObject({
      code: 'unauthenticated',
    })
    expect(called()).toEqual([
      'Login',
      'GetData',
      'Login',
      'GetData',
      'GetData',
      'Login',
      'GetData',
    ])
  })

  test.each([
    ['a lost answer', () => new Error('lost'), undefined],
    [
      'an exception',
      () => format.writeException(envelope, { name: 'Exception', message: 'x' }),
      undefined,
    ],
    ['a reply that is cut off', () => fixture('updatedata.response').slice(0, -9), undefined],
    ["a gateway's error", () => new Response('<html>', { status: 502 }), undefined],
    [
      'a missing session',
      () => new Response(fixture('session-not-found.response'), { status: 500 }),
      false,
    ],
  ])('after %s, an update is not sent again', async (_, outcome, applied) => {
    const { transport, called } = replaying(['login', outcome()], { login })
    const error = await transport.updateData({ deltas: [delta] }).catch((error) => error)
    expect(error).toBeInstanceOf(Error)
    expect([transport.idempotent, error.details?.applied]).toEqual([false, applied])
    expect(called()).toEqual(['Login', 'UpdateData'])
  })

  test('after a quiet spell, the session is renewed before an update', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const probed = reply('GetTableSchema', { Result: '' })
    const { transport, called } = replaying(
      ['login', 'getdata', 'session-not-found', 'login', probed, 'updatedata'],
      { login },
    )
    await transport.getData([{ name: 'AllTypes' }])
    vi.advanceTimersByTime(3_600_000)
    await transport.updateData({ deltas: [delta] })
    expect(called().slice(2)).toEqual(['GetTableSchema', 'Login', 'GetTableSchema', 'UpdateData'])
  })

  test('a query that the protocol cannot say is refused, not weakened', async () => {
    const { transport, sent } = replaying([])
    for (const query of [{ offset: 1 }, { orderBy: ['a', 'b'] }]) {
      await expect(transport.getData([{ name: 'T', ...query }])).rejects.toMatchObject({
        code: 'unsupported',
      })
    }
    expect(sent).toEqual([])
  })

  test('a parameter that is no value is refused, not sent as NULL', async () => {
    const { transport, sent } = replaying([])
    const refused = { code: 'invalid-value', message: expect.stringContaining('"since"') }
    for (const since of [new Date(NaN), undefined, {}]) {
      const parameters = { since }
      await expect(transport.executeCommand('Cmd', parameters)).rejects.toMatchObject(refused)
      await expect(transport.getData([{ name: 'T', parameters }])).rejects.toMatchObject(refused)
    }
    expect(sent).toEqual([])
  })
})

test.each([{ message: 'JSON' }, { clientId: 'me' }, { compres: true }])(
  'the option %j is refused',
  (options) => {
    expect(() => dataAbstractTransport(options)).toThrow(
      expect.objectContaining({ code: 'invalid-option' }),
    )
  },
)
