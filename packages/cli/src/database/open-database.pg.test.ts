import { spawnSync } from 'node:child_process'
import { readdirSync, renameSync, writeFileSync } from 'node:fs'
import { describeDatabases, postgres } from '@valise/test-support/databases'
import { freePort } from '@valise/test-support/postgres-server'
import { sql } from 'kysely'
import { describe, expect, onTestFinished, test } from 'vitest'
import { scratch } from '../../test/run-valise.js'
import { openDatabase } from '../index.js'
import { initialize } from './initialize.js'
import { lockFolder } from './lock-folder.js'
import { readScript } from './read-script.js'
import { scriptStatements } from './script-statements.js'

const DUMP = String.raw`\restrict abc
SET client_encoding = 'LATIN1';
SET statement_timeout = 123456;
SELECT pg_catalog.set_config('search_path', '', false);
/* a comment; /* nested; */ it's still one */
BEGIN;
CREATE TABLE public."a;b" (id int GENERATED ALWAYS AS IDENTITY, "it's" text, bytes bytea); -- why; not
CREATE FUNCTION public.one() RETURNS text LANGUAGE plpgsql AS $x$ begin return $$;$$; end $x$;
CREATE FUNCTION public.two() RETURNS int LANGUAGE sql
BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 2 END; END;
COMMIT;
COPY public."a;b" (id, "it's", bytes) FROM stdin;
1	Köln's; \t\n\v\\u \u\101	\\x00ff
2	\N	\N
3		\\x
\.
COPY public."a;b" (id) FROM stdin;
\.
INSERT INTO public."a;b" OVERRIDING SYSTEM VALUE VALUES (4, E'\';'';' || '\' || public.one() || public.two());
SET ROLE pg_monitor
`

describeDatabases('init SQL', (engine) => {
  async function empty() {
    const { db, close } = await engine.open()
    onTestFinished(close)
    const rows = async (text: string) => (await sql.raw(text).execute(db)).rows
    return { rows, init: async (script: string) => initialize(db, scriptStatements(script)) }
  }

  test.each(['\n', '\r\n', '\r'])(
    'runs a dump with %j line ends once, and forgets its settings',
    async (end) => {
      const { rows, init } = await empty()
      const settings = `select current_user, current_setting('search_path') as path, current_setting('statement_timeout') as timeout`
      const before = await rows(settings)
      expect(await init(DUMP.replaceAll('\n', end))).toBe(true)
      expect(await rows(settings)).toEqual(before)
      expect(await init('drop table "a;b"')).toBe(false)
      expect(
        await rows(`select id, "it's" as text, encode(bytes, 'hex') as hex from "a;b"`),
      ).toEqual([
        { id: 1, text: "Köln's; \t\n\v\\u uA", hex: '00ff' },
        { id: 2, text: null, hex: null },
        { id: 3, text: '', hex: '' },
        { id: 4, text: "';';\\;2", hex: null },
      ])
    },
  )

  test('keeps nothing of a script that fails, even after its own COMMIT, and names the line', async () => {
    const { rows, init } = await empty()
    const start = 'begin;\ncreate table t (n int);\ncommit;\n'
    await expect(init(`${start}select 1,\n  nothing;`)).rejects.toMatchObject({
      code: 'init-failed',
      message: expect.stringMatching(/line 5: column "nothing"/),
    })
    await expect(init(`${start}copy t (n) from stdin;\n1\nx\n\\.\n`)).rejects.toThrow(/line 6/)
    expect(await rows(`select to_regclass('t') as found`)).toEqual([{ found: null }])
  })
})

test.each([
  ['\\connect other', /line 2: \\connect is a command of psql/],
  ['rollback;', /line 2: it would end the transaction/],
  ['copy t from stdin;\n1\n2', /line 2: .* cut off/],
  ['copy t from stdin with csv;\n1\n\\.', /line 2: .* no options/],
])('refuses %j before it runs anything', (text, message) => {
  expect(() => scriptStatements(`select 1;\n${text}`)).toThrow(message)
})

test('reads SQL with a byte-order mark, in UTF-16 or in the encoding that it names', async () => {
  const file = scratch()('init.sql')
  const read = (bytes: Buffer, encoding?: string) => {
    writeFileSync(file, bytes)
    return readScript(file, encoding)
  }
  const text = "select 'Köln'"
  expect(await read(Buffer.from(`\uFEFF${text}`))).toBe(text)
  expect(await read(Buffer.from(`\uFEFF${text}`, 'utf16le'))).toBe(text)
  expect(await read(Buffer.from(text, 'latin1'), 'windows-1252')).toBe(text)
  expect(await read(Buffer.from(`SET client_encoding = 'WIN1252';${text}`, 'latin1'))).toContain(
    text,
  )
  await expect(read(Buffer.from(text, 'latin1'))).rejects.toThrow(/init.sql: .*line 1, column 10/)
})

test('of servers that start together, one runs the init SQL', async () => {
  const { url, close } = await postgres.open()
  onTestFinished(close)
  const init = 'select pg_sleep(0.2); create table t as select 1 as n'
  const opened = await Promise.all([1, 2, 3].map(() => openDatabase(url, { init })))
  await Promise.all(opened.map((database) => database.close()))
  expect(opened.map(({ initialized }) => initialized).sort()).toEqual([false, false, true])
})

test('names a database that is not there, without its password', async () => {
  const url = `postgres://ann:secret@127.0.0.1:${await freePort()}/shop`
  const error = await openDatabase(url).catch((error) => error)
  expect(error).toMatchObject({
    code: 'database-unavailable',
    message: expect.stringContaining('ECONNREFUSED'),
  })
  expect(error.message).not.toContain('secret')
})

describe('a folder', () => {
  test.each(['', 'mysql://127.0.0.1/shop', 'host=127.0.0.1 password=x', 'ann:x@127.0.0.1/shop'])(
    'is not made of %j',
    (location) => expect(openDatabase(location)).rejects.toMatchObject({ code: 'invalid-option' }),
  )

  test('with other files is left as it is', async () => {
    const file = scratch()
    writeFileSync(file('letter.txt'), '')
    await expect(openDatabase(file())).rejects.toThrow(/holds other files/)
    expect(readdirSync(file())).toEqual(['letter.txt'])
  })

  test('has one holder at a time, and a dead holder does not count', async () => {
    const file = scratch()
    await lockFolder(file())
    await expect(lockFolder(file())).rejects.toMatchObject({ code: 'database-in-use' })
    const [held = ''] = readdirSync(file())
    const { pid } = spawnSync(process.execPath, ['--version'])
    renameSync(file(held), file(held.replace(/\d+/, String(pid))))
    const unlock = await lockFolder(file())
    await unlock()
    expect(readdirSync(file())).toEqual([])
  })
})
