import type { Delta, Schema } from '@valise/protocol'
import { describeDatabases } from '@valise/test-support/databases'
import {
  deltaOf,
  outcomes,
  rowsOf,
  useWriteBench,
  type Edit,
} from '@valise/test-support/write-bench'
import fc from 'fast-check'
import { Kysely, PostgresDialect } from 'kysely'
import { expect, it } from 'vitest'
import { BusinessProcessor } from '../index.js'

const NODES = `
  create table node (
    id serial primary key, code text not null unique, parent int references node,
    size int default 1 check (size < 9), tag text unique, twice int generated always as (size * 2) stored);
  create function veto() returns trigger language plpgsql as $$
    begin if new.size = 7 then raise 'No sevens.'; end if; return new; end $$;
  create trigger veto before insert or update on node for each row execute function veto();`
const RESET = `
  delete from node; alter sequence node_id_seq restart 100;
  insert into node (id, code, parent, tag) select n, 'c' || n, nullif(n / 3, 0), 't' || n from generate_series(1, 8) n`
// Failed statements use up keys, so rows are compared by their codes.
const STATE =
  'select n.code, p.code as parent, n.size, n.tag from node n left join node p on p.id = n.parent order by 1'

const rare = <T>(usual: fc.Arbitrary<T>, odd: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: usual, weight: 5 }, { arbitrary: odd, weight: 1 })
const values = fc.record(
  {
    parent: fc.option(fc.integer({ min: -4, max: 6 }).filter(Boolean)),
    size: rare(fc.integer({ min: 2, max: 6 }), fc.constantFrom(7, 9)),
    tag: fc.option(fc.integer({ min: 1, max: 30 }).map((n) => `t${n}`)),
  },
  { requiredKeys: [] },
)
const existing = fc.record({
  id: fc.integer({ min: 1, max: 9 }),
  size: rare(fc.constant(1), fc.constant(2)),
  to: fc.option(values, { freq: 4 }),
})
const batches = fc
  .tuple(
    fc.array(values, { maxLength: 6, size: 'max' }),
    fc.uniqueArray(existing, { selector: ({ id }) => id, maxLength: 7, size: 'max' }),
  )
  .map(([added, edited]): Edit[] => [
    ...added.map((row, at) => ({ insert: { id: -1 - at, code: `n${at}`, ...row } })),
    ...edited.map(({ id, size, to }) => {
      const old = { id, code: `c${id}`, parent: Math.floor(id / 3) || null, size, tag: `t${id}` }
      return to ? { update: old, to } : { delete: old }
    }),
  ])

describeDatabases('applying in sets', (engine) => {
  const bench = useWriteBench(engine)
  const send = (
    schema: Schema,
    table: string,
    edits: Edit[],
    processor = new BusinessProcessor(),
    onError?: 'halt' | 'continue',
  ) => processor.processDelta(bench.database.db, schema, deltaOf(schema, table, edits), { onError })

  it('gives the same replies, errors, events and rows as row by row', async () => {
    const schema = await bench.given(NODES)
    const seen = new Set<string>()
    const run = async (
      edits: Edit[],
      onError: 'halt' | 'continue',
      way: 'sets' | 'rows' | 'handlers',
    ) => {
      await bench.query(RESET)
      const processor = new BusinessProcessor({ applyInSets: way === 'sets' })
      const errors: number[] = []
      processor.on('processError', ({ change }) => errors.push(change.recordId))
      if (way === 'handlers') processor.on('afterSqlGeneration', () => {})
      const reply = await send(schema, 'node', edits, processor, onError)
      const stored = await bench.query('select * from node')
      const rows = rowsOf(reply)
      for (const [at, { status, type }] of reply.changes.entries()) {
        if (status === 'resolved' && type !== 'delete')
          expect(stored).toContain(Object.values(rows[at]!).map(String).join(' '))
      }
      for (const outcome of outcomes(reply)) seen.add(outcome)
      return { errors, state: await bench.query(STATE), changes: withoutNewKeys(reply) }
    }
    await fc.assert(
      fc.asyncProperty(
        batches,
        fc.constantFrom('halt', 'continue', 'continue'),
        fc.constantFrom('rows', 'handlers'),
        async (edits, onError, way) => {
          expect(await run(edits, onError, 'sets')).toEqual(await run(edits, onError, way))
        },
      ),
      {
        seed: 5,
        numRuns: Number(process.env.VALISE_TEST_RUNS ?? (engine.name === 'pglite' ? 10 : 40)),
      },
    )
    expect([...seen]).toEqual(
      expect.arrayContaining(['conflict', 'constraint', 'pending', 'resolved']),
    )
  })

  it('inserts more values than a statement can bind, and pins one failure on its row', async () => {
    const columns = Array.from({ length: 20 }, (_, at) => `v${at}`)
    const schema = await bench.given(
      `create table wide (id bigserial primary key, n int check (n <> 2345), ${columns.map((name) => `${name} int`)})`,
    )
    const filler = Object.fromEntries(columns.map((name, at) => [name, at]))
    const edits = Array.from({ length: 3300 }, (_, n) => ({ insert: { id: -1 - n, n, ...filler } }))
    const reply = await send(schema, 'wide', edits, undefined, 'continue')
    expect(reply.changes.filter(({ status }) => status !== 'resolved')).toMatchObject([
      { recordId: 2345, failure: { code: 'constraint', field: 'n', constraint: 'wide_n_check' } },
    ])
    const told = rowsOf(reply).flatMap(({ id, n }) => (n === 2345 ? [] : [`${id} ${n}`]))
    expect(await bench.query('select id, n from wide order by id')).toEqual(told)
  })

  it('needs a handful of statements, however many the changes', async () => {
    const schema = await bench.given(`
      create table t (id serial primary key, parent int references t, a int, b int default 3);
      insert into t (a) select 0 from generate_series(1, 400)`)
    const edits = Array.from({ length: 200 }, (_, n): Edit[] => [
      { insert: { id: -1 - n, ...(n % 2 && { parent: -n }), ...(n % 3 && { b: n }) } },
      { update: { id: n + 1, a: 0, b: 3 }, to: n % 2 ? { a: 1 } : { b: 1 } },
      { delete: { id: n + 201, a: 0 } },
    ]).flat()
    let statements = 0
    const reply = await bench.database.db.connection().execute((inner) => {
      const query = async (sql: string, parameters: unknown[]) => {
        statements++
        return inner.executeQuery({
          sql,
          parameters,
          query: { kind: 'RawNode', sqlFragments: [], parameters: [] },
        } as never)
      }
      const pool = { connect: async () => ({ query, release() {} }), end: async () => {} }
      const db = new Kysely({ dialect: new PostgresDialect({ pool: pool as never }) })
      return new BusinessProcessor().processDelta(db, schema, deltaOf(schema, 't', edits))
    })
    expect(new Set(outcomes(reply))).toEqual(new Set(['resolved']))
    expect(statements).toBeLessThanOrEqual(10)
  })

  it('ties new rows to their changes when no counter can', async () => {
    const schema = await bench.given(`
      create table random (id uuid primary key default gen_random_uuid(), name text);
      create table shouted (code text primary key, n int);
      create function shout() returns trigger language plpgsql as $$ begin new.code = upper(new.code); return new; end $$;
      create trigger shout before insert on shouted for each row execute function shout();
      create table falling (id int generated always as identity (increment -1 maxvalue 9 start 9) primary key, name text)`)
    const names = ['x', 'y', 'x', 'z']
    for (const table of ['random', 'falling']) {
      const reply = await send(
        schema,
        table,
        names.map((name) => ({ insert: { name } })),
      )
      expect(rowsOf(reply).map(({ name }) => name)).toEqual(names)
      expect(
        rowsOf(reply)
          .map(({ id, name }) => `${id} ${name}`)
          .sort(),
      ).toEqual((await bench.query(`select * from ${table}`)).sort())
    }
    const reply = await send(schema, 'shouted', [
      { insert: { code: 'b', n: 1 } },
      { insert: { code: 'a', n: 2 } },
    ])
    expect(rowsOf(reply)).toEqual([
      { code: 'B', n: 1 },
      { code: 'A', n: 2 },
    ])
  })
})

function withoutNewKeys({ changes }: Delta) {
  return changes.map((change) => ({
    ...change,
    newValues: change.newValues.map((value) =>
      typeof value === 'number' && value >= 100 ? 'new' : value,
    ),
  }))
}
