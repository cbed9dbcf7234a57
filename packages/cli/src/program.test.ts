import { writeFileSync } from 'node:fs'
import { receiptsDdl } from '@valise/server'
import { expect, test } from 'vitest'
import { scratch, valise } from '../test/run-valise.js'

test.each(['serve', 'pull', 'push', 'inspect', 'convert', 'schema', 'codegen', 'receipts'])(
  '%s has help with examples',
  async (name) => {
    const { code, out } = await valise(name, '--help')
    expect(code).toBe(0)
    expect(out).toContain(`Examples:\n  valise ${name} `)
  },
)

test.each([
  [[], /Usage: valise/],
  [['pul'], /Did you mean pull/],
  [['serve', '--port', '80x'], /whole number/],
  [['serve', '--db', ''], /variable unset/],
  [['inspect', 'file', '--encoding', 'klingon'], /windows-1252/],
  [['codegen', '--url', 'a', '--db', 'b'], /cannot be used with/],
  [['serve', '--host', '0.0.0.0', '--port', '0'], /open access/],
  [['serve', '--host', '::', '--port', '0'], /open access/],
])('refuses the arguments %j', async (args, message) => {
  expect(await valise(...args)).toEqual({ code: 2, out: '', err: expect.stringMatching(message) })
})

test.each([
  ['a.json', '{ "acess": "open" }', /no setting "acess"/],
  ['a.json', '{ "port": "80" }', /"port" is of type string/],
  [
    'a.json',
    '{ "access": { "tokens": { "secretVariable": "NO_SUCH" }, "grants": {} } }',
    /NO_SUCH/,
  ],
  ['a.json', '{ "schema": "b.json", "introspect": { "tables": [] } }', /"introspect" has no/],
  ['a.mjs', 'export default { access: undefined }', /"access" is of type undefined/],
  ['a.mjs', 'export default { host: "0.0.0.0" }', /open access/],
  ['a.mjs', 'export const port = 1', /default export/],
  ['a.mjs', 'throw new Error("no vault")', /a.mjs: .*no vault/],
])('refuses a configuration %s of %s', async (name, text, message) => {
  const path = scratch()(name)
  writeFileSync(path, text)
  const result = await valise('serve', '--port', '0', '--config', path)
  expect(result).toEqual({ code: 2, out: '', err: expect.stringMatching(message) })
})

test('prints the SQL of the receipts table', async () => {
  expect((await valise('receipts')).out).toBe(receiptsDdl)
})
