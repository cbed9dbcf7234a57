import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { FileBriefcase } from '@valise/briefcase/node'
import { openDatabase } from '@valise/cli'
import { RemoteDataAdapter } from '@valise/client'
import { useBundledScript } from '@valise/test-support/bundled-process'
import { describeDatabases, postgres, type Engine } from '@valise/test-support/databases'
import { findOutsideData } from '@valise/test-support/requirements'
import { useServe } from '@valise/test-support/valise-process'
import { sql } from 'kysely'
import { expect, onTestFinished, test, vi } from 'vitest'

type Tables = Record<string, Record<string, unknown>[]>

const startServe = useServe()
const editOffline = useBundledScript(new URL('examples/edit-offline.ts', import.meta.url))
const applyLater = useBundledScript(new URL('examples/apply-later.ts', import.meta.url))
const chinook = findOutsideData('chinook/chinook.sql')
const northwind = findOutsideData('northwind/northwind.sql')

/** From the text that PostgreSQL prints to the documented form, with none of Valise's code. */
const FROM_TEXT: Record<string, (text: string) => unknown> = {
  int2: Number,
  int4: Number,
  float4: Number,
  numeric: String,
  varchar: String,
  bpchar: String,
  text: String,
  date: String,
  timestamp: (text) => text.replace(' ', 'T'),
  bytea: (text) => new Uint8Array(Buffer.from(text.slice(2), 'hex')),
}

/** Every row of every table in key order, by plain SQL. */
async function bySql(location: string): Promise<Tables> {
  const { db, close } = await openDatabase(location)
  const { rows: columns } = await sql<{ owner: string; name: string; type: string }>`
    select table_name as owner, column_name as name, udt_name as type
    from information_schema.columns where table_schema = 'public' order by ordinal_position`.execute(
    db,
  )
  const tables: Tables = {}
  for (const table of new Set(columns.map(({ owner }) => owner))) {
    const own = columns.filter(({ owner }) => owner === table)
    const texts = own.map(({ name }) => `"${name}"::text`)
    // In both samples the key is the first column or the first two.
    const order = own.slice(0, 2).map(({ name }) => `t."${name}"`)
    const query = `select ${texts} from "${table}" t order by ${order}`
    const { rows } = await sql.raw<Record<string, string | null>>(query).execute(db)
    tables[table] = rows.map((row) =>
      Object.fromEntries(
        own.map(({ name, type }) => [
          name,
          row[name] === null ? null : FROM_TEXT[type]!(row[name]!),
        ]),
      ),
    )
  }
  await close()
  return tables
}

const samples = new Map<string, Tables>()

/** What a script leaves in PostgreSQL when the driver alone runs it. */
async function sample(script: string): Promise<Tables> {
  if (!samples.has(script)) {
    const { url, close } = await postgres.open(readFileSync(script, 'utf8'))
    samples.set(script, await bySql(url).finally(close))
  }
  return samples.get(script)!
}

async function byValise(url: string): Promise<Tables> {
  const adapter = new RemoteDataAdapter(url)
  const tables = await adapter.getTables((await adapter.getSchema()).tables.map(({ name }) => name))
  return Object.fromEntries(
    tables.map(({ name, rows }) => [name, rows.map((row) => row.toObject())]),
  )
}

async function emptyPlace(engine: Engine) {
  const folder = mkdtempSync(join(tmpdir(), 'valise-job-'))
  const server = engine.name === 'postgres' ? await postgres.open() : undefined
  onTestFinished(async () => {
    await server?.close()
    rmSync(folder, { recursive: true })
  })
  return { folder, location: server?.url ?? join(folder, 'data') }
}

async function runExample(script: string, cwd: string, url: string, TZ: string): Promise<string> {
  const options = { cwd, env: { ...process.env, TZ }, maxBuffer: 2 ** 24 }
  return (await promisify(execFile)(process.execPath, [script, url], options)).stdout
}

const size = (tables: Tables) => [Object.keys(tables).length, Object.values(tables).flat().length]

describeDatabases('through valise serve', (engine) => {
  test.skipIf(!chinook)(
    'Chinook is fetched, edited offline and applied by a new process',
    async () => {
      const { folder, location } = await emptyPlace(engine)
      const args = ['--db', location, '--init', chinook!]
      const [first, before] = await Promise.all([
        startServe(args, { TZ: 'Pacific/Auckland' }),
        sample(chinook!),
      ])
      const [fetched] = await Promise.all([
        byValise(first.url),
        runExample(editOffline.path, folder, first.url, 'America/St_Johns'),
      ])
      expect((await first.stop()).code).toBe(0)
      expect(size(before)).toEqual([11, 15_607])
      expect(fetched).toEqual(before)

      const second = await startServe(args)
      const client = JSON.parse(
        await runExample(applyLater.path, folder, second.url, 'Asia/Kolkata'),
      )
      expect((await second.stop()).err).toContain('the init SQL was not run')

      const [edited, ...untouched] = before.invoice!
      const blank = Object.fromEntries(Object.keys(edited!).map((name) => [name, null]))
      const added = {
        invoice_id: 413,
        customer_id: 2,
        invoice_date: '2026-01-05T10:00:00',
        total: '0.99',
      }
      const invoice = [{ ...edited, billing_city: 'Köln' }, ...untouched, { ...blank, ...added }]
      const invoice_line = [
        ...before.invoice_line!.slice(1),
        { invoice_line_id: 2241, invoice_id: 413, track_id: 1, unit_price: '0.99', quantity: 1 },
      ]
      expect(await bySql(location)).toEqual({ ...before, invoice, invoice_line })
      expect(client).toEqual({ ok: true, failures: [], rows: [invoice, invoice_line] })

      const briefcase = await FileBriefcase.open(join(folder, 'trip.daBriefcase'))
      const lines = await briefcase.tableNamed('invoice_line')
      expect(lines.hasChanges).toBe(false)
      expect(lines.rows.map((row) => row.toObject())).toEqual(invoice_line)
    },
  )

  test.skipIf(!northwind)('every table of Northwind has the values that SQL gives', async () => {
    // With no --db, the embedded database is in memory.
    const db = engine.name === 'postgres' ? ['--db', (await emptyPlace(engine)).location] : []
    const [server, expected] = await Promise.all([
      startServe([...db, '--init', northwind!], { TZ: 'Asia/Tokyo' }),
      sample(northwind!),
    ])
    const fetched = await byValise(server.url)
    expect((await server.stop()).code).toBe(0)
    expect(size(fetched)).toEqual([14, 3362])
    expect(fetched).toEqual(expected)
  })
})

test.skipIf(!chinook)(
  "an application's own server hears each change and can refuse it",
  async () => {
    const database = await postgres.open(readFileSync(chinook!, 'utf8'))
    onTestFinished(database.close)
    vi.stubEnv('DATABASE_URL', database.url)
    const { handler, seen, db } = await import('./examples/own-server.js').finally(vi.unstubAllEnvs)
    onTestFinished(() => db.destroy())

    const adapter = new RemoteDataAdapter('http://localhost', {
      fetch: (url, init) => handler(new Request(url, init)),
    })
    const invoices = await adapter.getTable('invoice')
    invoices.rowAtIndex(0).set('billing_city', 'Köln')
    expect((await adapter.applyChanges(invoices)).ok).toBe(true)
    invoices.removeRowAtIndex(1)
    const { failures } = await adapter.applyChanges(invoices)
    expect(failures).toMatchObject([{ code: 'rule', message: 'Invoices are kept.' }])
    expect(seen).toEqual(['update by string', 'delete by string'])
    const { rows } =
      await sql`select billing_city from invoice where invoice_id < 3 order by invoice_id`.execute(
        db,
      )
    expect(rows).toEqual([{ billing_city: 'Köln' }, { billing_city: 'Oslo' }])
  },
)
