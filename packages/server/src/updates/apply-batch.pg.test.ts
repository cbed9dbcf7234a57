import type { Batch, Schema } from '@valise/protocol'
import { describeDatabases, postgres } from '@valise/test-support/databases'
import {
  deltaOf,
  outcomes,
  rowsOf,
  useWriteBench,
  type Edit,
  type WriteBench,
} from '@valise/test-support/write-bench'
import { startPgBouncer } from '@valise/test-support/pgbouncer'
import { findProgram } from '@valise/test-support/requirements'
import { sql } from 'kysely'
import { describe, expect, it, vi } from 'vitest'
import {
  connect,
  DataService,
  type DataServiceOptions,
  type TableGrant,
  type UpdateOptions,
} from '../index.js'

const pgbouncer = findProgram('pgbouncer')
const logger = { info() {}, warn() {}, error: vi.fn() }

async function serve(
  bench: WriteBench,
  setupSql: string,
  options: Partial<DataServiceOptions> = {},
  more: Partial<Schema> = {},
) {
  const schema = { ...(await bench.given(setupSql)), ...more }
  const service = new DataService({
    db: bench.database.db,
    schema,
    access: 'open',
    logger,
    ...options,
  })
  const apply = (
    edits: Record<string, Edit[]>,
    batch: Partial<Batch> = {},
    updateOptions?: UpdateOptions,
  ) =>
    service.transport({ userId: 'ann' }, updateOptions).updateData({
      deltas: Object.entries(edits).map(([table, own]) => {
        const delta = deltaOf(schema, table, own)
        const carried = delta.fields.flatMap((_, at) =>
          delta.changes.some((c) => c.oldValues[at] !== undefined || c.newValues[at] !== undefined)
            ? [at]
            : [],
        )
        const pick = <T>(all: readonly T[]) => carried.map((at) => all[at]!)
        return {
          ...delta,
          fields: pick(delta.fields),
          changes: delta.changes.map((c) => ({
            ...c,
            oldValues: pick(c.oldValues),
            newValues: pick(c.newValues),
          })),
        }
      }),
      ...batch,
    })
  /** Applies edits that must all succeed. */
  const accept = async (...args: Parameters<typeof apply>) => {
    const reply = await apply(...args)
    expect(
      reply.flatMap(({ changes }) => changes.filter(({ status }) => status !== 'resolved')),
    ).toEqual([])
    return reply
  }
  return { service, apply, accept }
}

const trigger = (name: string, when: string, body: string) => `
  create function ${name}() returns trigger language plpgsql as $$ begin ${body}; end $$;
  create ${when.includes('deferred') ? 'constraint' : ''} trigger ${name} ${when} for each row execute function ${name}();`

const ORDERS = `
  create table orders (id serial primary key, code text unique, total int not null default 0);
  create table line (order_id bigint references orders on delete cascade, n int, qty int check (qty > 0), primary key (order_id, n));
  create table note (id serial primary key, order_id int, n int, text text, foreign key (order_id, n) references line on delete cascade);
  insert into orders (code) values ('one'); insert into line values (1, 1, 1), (1, 2, 1);`
const FOLDERS =
  'create table folder (id serial primary key, name text unique, parent int references folder);'
const go = { onError: 'continue' } as const

describeDatabases('applyBatch', (engine) => {
  const bench = useWriteBench(engine)
  const { query } = bench

  describe('order', () => {
    it('puts masters first and replaces temporary keys, through chains', async () => {
      const { accept } = await serve(bench, ORDERS)
      const reply = await accept({
        note: [{ insert: { id: -1, order_id: -2, n: 1, text: 'deep' } }],
        line: [
          { insert: { order_id: -2, n: 1, qty: 5 } },
          { update: { order_id: 1, n: 2 }, to: { order_id: -1 } },
        ],
        orders: [{ insert: { id: -1, code: 'two' } }, { insert: { id: -2, code: 'three' } }],
      })
      expect(rowsOf(reply[0]!)).toEqual([{ id: 1, order_id: 3, n: 1, text: 'deep' }])
      expect(await query('select * from line order by 1')).toEqual(['1 1 1', '2 2 1', '3 1 5'])
    })

    it('is all or nothing, or else holds only what depends on a failure', async () => {
      const { apply } = await serve(bench, ORDERS)
      const edits = {
        orders: [{ insert: { id: -1, code: 'one' } }, { insert: { id: -2, code: 'two' } }],
        line: [
          { insert: { order_id: -1, n: 1 } },
          { insert: { order_id: -2, n: 1 } },
          { insert: { order_id: -7, n: 1 } },
        ],
        note: [{ insert: { order_id: -1, n: 1 } }],
      }
      expect(outcomes(...(await apply(edits)))).toEqual(['constraint', ...Array(5).fill('pending')])
      expect(await query('select count(*) from orders')).toEqual(['1'])
      const reply = await apply(edits, go)
      expect(outcomes(...reply)).toEqual([
        'constraint',
        'resolved',
        'pending',
        'resolved',
        'constraint',
        'pending',
      ])
      expect(reply[2]!.changes[0]!.message).toContain('depends on a change that failed')
      expect(
        await query(
          'select code, count(*) from orders join line on order_id = id group by 1 order by 1',
        ),
      ).toEqual(['one 2', 'two 1'])
    })

    it('orders rows of one table, and breaks a cycle through a nullable key', async () => {
      const { accept } = await serve(bench, FOLDERS)
      const rows = { a: -2, b: null, c: -4, d: -3, e: -5 }
      const reply = await accept({
        folder: Object.entries(rows).map(([name, parent], at) => ({
          insert: { id: -1 - at, name, parent },
        })),
      })
      expect(
        await query(
          'select f.name, p.name as p from folder f left join folder p on p.id = f.parent order by 1',
        ),
      ).toEqual(['a b', 'b null', 'c d', 'd c', 'e e'])
      await accept({ folder: rowsOf(reply[0]!).map((row) => ({ delete: row })) })
      expect(await query('select * from folder')).toEqual([])
    })

    it('applies none of a cycle of which one change fails', async () => {
      const { apply } = await serve(bench, `${FOLDERS} insert into folder (name) values ('taken')`)
      const cycle = [
        { insert: { id: -1, name: 'a', parent: -2 } },
        { insert: { id: -2, name: 'taken', parent: -1 } },
      ]
      expect(
        outcomes(...(await apply({ folder: [...cycle, { insert: { name: 'free' } }] }, go))),
      ).toEqual(['pending', 'constraint', 'resolved'])
      expect(await query('select name from folder order by 1')).toEqual(['free', 'taken'])
    })

    it('stores a cycle of required keys if they are deferrable, and reports it if not', async () => {
      const ring = { ring: [{ insert: { id: -1, next: -2 } }, { insert: { id: -2, next: -1 } }] }
      const table = 'create table ring (id serial primary key, next int not null references ring'
      await (await serve(bench, `${table} deferrable)`)).accept(ring)
      expect(await query('select * from ring order by 1')).toEqual(['1 2', '2 1'])
      expect(outcomes(...(await (await serve(bench, `${table})`)).apply(ring, go)))).toEqual([
        'constraint',
        'pending',
      ])
    })

    it('moves rows off a master that goes, and reuses and swaps unique values', async () => {
      const { accept } = await serve(
        bench,
        `
        create table category (id serial primary key, code text not null unique);
        create table product (id int primary key, category int not null references category, seat int, unique (category, seat));
        insert into category (code) values ('old'), ('spare'); insert into product values (1, 1, 1), (2, 1, 2)`,
      )
      await accept({
        category: [
          { insert: { id: -1, code: 'spare' } },
          { delete: { id: 1, code: 'old' } },
          { delete: { id: 2, code: 'spare' } },
        ],
        product: [1, 2].map((id) => ({ update: { id, category: 1 }, to: { category: -1 } })),
      })
      await accept({
        product: [1, 2].map((id) => ({ update: { id, seat: id }, to: { seat: 3 - id } })),
      })
      await accept({ product: [1, 2].map((id) => ({ update: { id }, to: { id: id + 1 } })) })
      expect(
        await query(
          'select p.id, code, seat from product p join category c on c.id = category order by 1',
        ),
      ).toEqual(['2 spare 2', '3 spare 1'])
    })

    it('keeps several changes to one row in order, and never deletes the row that replaces one', async () => {
      const { accept, apply } = await serve(bench, FOLDERS)
      await accept({
        folder: [
          { insert: { id: -1, name: 'a' } },
          { update: { id: -1, name: 'a' }, to: { name: 'b' } },
          { update: { id: -1, name: 'b' }, to: { name: 'c' } },
        ],
      })
      expect(await query('select name from folder')).toEqual(['c'])
      const reply = await apply({
        folder: [{ insert: { id: 50, name: 'x' } }, { delete: { id: 50, name: 'x' } }],
      })
      expect(outcomes(...reply)).toEqual(['pending', 'conflict'])
    })

    it('follows update rules, with their ways of failing, and still replaces temporary keys', async () => {
      const updateRules = [
        { table: 'note', changeTypes: ['insert'], onFailure: 'logAndContinue' },
        { table: 'folder', changeTypes: ['insert'] },
      ] as const
      const { service, apply } = await serve(
        bench,
        `${FOLDERS} create table note (id int primary key check (id > 0), folder int references folder)`,
        {},
        { updateRules },
      )
      const seen: string[] = []
      service.on('beforeProcessChange', ({ change }) => seen.push(change.table.name))
      logger.error.mockClear()
      const reply = await apply({
        folder: [{ insert: { id: -1 } }],
        note: [{ insert: { id: 0 } }, { insert: { id: 1, folder: -1 } }],
      })
      expect([outcomes(...reply), seen]).toEqual([
        ['resolved', 'constraint', 'resolved'],
        ['note', 'note', 'folder'],
      ])
      expect([await query('select * from note'), logger.error.mock.calls.length]).toEqual([
        ['1 1'],
        1,
      ])
    })
  })

  describe('what the batch itself sets off', () => {
    const TOTALS =
      ORDERS +
      trigger(
        'sum',
        'after insert or update or delete on line',
        `update orders o set total = (select coalesce(sum(qty), 0) from line where order_id = o.id); return null`,
      )

    it("returns what other rows' triggers set", async () => {
      const { accept } = await serve(bench, TOTALS)
      const reply = await accept({
        orders: [{ insert: { id: -1 } }],
        line: [1, 2].map((n) => ({ insert: { order_id: -1, n, qty: 4 } })),
      })
      expect(rowsOf(reply[0]!)).toEqual([{ id: 2, code: null, total: 8 }])
    })

    it("takes a trigger's or a cascade's work for no conflict, and anyone else's for one", async () => {
      const { accept, apply } = await serve(bench, `${TOTALS} insert into note values (1, 1, 2)`)
      const line = [{ delete: { order_id: 1, n: 1, qty: 1 } }]
      const stale = await apply({ line, orders: [{ delete: { id: 1, total: 77 } }] })
      expect([outcomes(...stale), rowsOf(stale[1]!)]).toEqual([
        ['pending', 'conflict'],
        [{ id: 1, code: 'one', total: 0 }],
      ])
      await accept({
        line,
        orders: [{ delete: { id: 1, total: 0 } }],
        note: [{ delete: { id: 1 } }],
      })
    })

    it('returns what a cascade or a trigger of a partition did to a row after it was written', async () => {
      const { accept } = await serve(
        bench,
        `
        create table a (id int primary key); create table b (id int primary key, a int references a on delete set null, n int);
        insert into a values (1); insert into b values (1, 1, 0);
        create table whole (id int primary key, n int) partition by range (id); create table part partition of whole default;
        ${trigger('late', 'after insert on part', 'update whole set n = 7; return null')}`,
      )
      const [b] = await accept({
        b: [{ update: { id: 1, n: 0 }, to: { n: 1 } }],
        a: [{ delete: { id: 1 } }],
      })
      const [whole] = await accept({ whole: [{ insert: { id: 1 } }] })
      expect([...rowsOf(b!), ...rowsOf(whole!)]).toEqual([
        { id: 1, a: null, n: 1 },
        { id: 1, n: 7 },
      ])
    })

    it('writes through a view and a hand-written SELECT, and to a table with no key', async () => {
      const id = { name: 'id', dataType: 'AutoInc', inPrimaryKey: true } as const
      const label = { name: 'label', dataType: 'WideString', column: 'name' } as const
      const size = { name: 'size', dataType: 'Integer', readOnly: true } as const
      const tables = [
        {
          name: 'sized',
          fields: [id, label, size],
          source: { table: 'folder' },
          sql: 'select id, name, length(name) as size from folder where {WHERE}',
        },
        { name: 'named', fields: [id, label] },
        { name: 'loose', fields: [label], source: { table: 'folder' } },
      ]
      const { accept, apply } = await serve(
        bench,
        `${FOLDERS} create view named as select id, name from folder`,
        {},
        { tables, relationships: [] },
      )
      const [sized] = await accept({
        sized: [{ insert: { id: -1, label: 'abc' } }, { insert: { id: -2, label: 'de' } }],
      })
      expect(rowsOf(sized!)).toEqual([
        { id: 1, label: 'abc', size: 3 },
        { id: 2, label: 'de', size: 2 },
      ])
      await accept({
        named: [{ update: { id: 1, label: 'abc' }, to: { label: 'x' } }],
        sized: [{ delete: { id: 2, label: 'de', size: 2 } }],
      })
      const loose = await apply(
        { loose: [{ update: { label: 'x' }, to: { label: 'y' } }, { delete: { label: 'z' } }] },
        go,
      )
      expect([outcomes(...loose), await query('select name from folder')]).toEqual([
        ['resolved', 'conflict'],
        ['y'],
      ])
    })

    it('moves a row away before a cascade can reach it', async () => {
      const { accept } = await serve(bench, `${ORDERS} insert into note values (1, 1, 2)`)
      await accept({
        orders: [{ delete: { id: 1 } }, { insert: { id: -1 } }],
        line: [{ insert: { order_id: -1, n: 2 } }],
        note: [{ update: { id: 1, order_id: 1 }, to: { order_id: -1 } }],
      })
      expect(await query('select * from note')).toEqual(['1 2 2 null'])
    })

    it("lets details follow their master's changed key", async () => {
      const { accept } = await serve(
        bench,
        `
        create table land (code text primary key);
        create table town (land text references land on update cascade, name text, size int, primary key (land, name));
        insert into land values ('a'); insert into town values ('a', 'x', 1), ('a', 'y', 1), ('a', 'z', 1)`,
      )
      await accept({
        town: [
          { update: { land: 'a', name: 'x', size: 1 }, to: { land: 'b', size: 2 } },
          { update: { land: 'a', name: 'y' }, to: { land: 'b' } },
          { update: { land: 'a', name: 'z', size: 1 }, to: { size: 3 } },
        ],
        land: [{ update: { code: 'a' }, to: { code: 'b' } }],
      })
      expect(await query('select * from town order by 2')).toEqual(['b x 2', 'b y 1', 'b z 3'])
    })

    it('reports a change that a trigger passes over', async () => {
      const { apply } = await serve(
        bench,
        `${FOLDERS} insert into folder default values; ${trigger('skip', 'before insert or delete on folder', 'return null')}`,
      )
      expect(
        outcomes(
          ...(await apply({ folder: [{ insert: {} }, { insert: {} }, { delete: { id: 1 } }] }, go)),
        ),
      ).toEqual(Array(3).fill('forbidden'))
    })
  })

  describe('failures', () => {
    it('compares NULL, json, real and microseconds, whatever the names', async () => {
      const { accept } = await serve(
        bench,
        `
        create table "t ""i""" (n timestamp primary key, v1 json, "__proto__" real, "c0 :x" text, "OLD_n" bytea, visible numeric);
        insert into "t ""i""" values ('2026-03-29 02:30:00.123456', '{ "a":1 }', 0.1, null, '\\x00', 2.30), ('2026-01-01', null, null, null, null, null)`,
      )
      const row = {
        n: '2026-03-29T02:30:00.123456',
        v1: '{ "a":1 }',
        ['__proto__']: 0.1,
        'c0 :x': null,
        OLD_n: new Uint8Array([0]),
        visible: '2.30',
      }
      const other = { update: { n: '2026-01-01T00:00:00', v1: null }, to: { v1: 'null' } }
      const reply = await accept(
        { 't "i"': [{ update: row, to: { 'c0 :x': '' } }, other] },
        {},
        { updateMode: 'whereAll' },
      )
      expect(rowsOf(reply[0]!)[0]).toEqual({ ...row, 'c0 :x': '' })
    })

    it('names the field and the constraint, and lets PostgreSQL round nothing', async () => {
      const { apply } = await serve(
        bench,
        `
        create domain age as int constraint adult check (value > 17);
        create table t (id int primary key, must int not null default 0, mail text, age age, price numeric(5, 2), name varchar(3), doc jsonb, calc int generated always as (id) stored, up int references t);
        create unique index one_mail on t (mail) where id > 0; insert into t (id, mail) values (1, 'x'); insert into t (id, up) values (2, 1)`,
      )
      const bad = [
        { id: 2 },
        { must: null },
        { mail: 'x' },
        { age: 3 },
        { up: 99 },
        { price: '1.005' },
        { name: 'abc ' },
        { doc: '{' },
        { calc: 1 },
      ]
      const [reply] = await apply(
        { t: bad.map((row, at) => ({ insert: { id: 10 + at, ...row } })) },
        go,
      )
      expect(reply!.changes.map(({ failure }) => Object.values(failure!).join(' '))).toEqual([
        'constraint id t_pkey',
        'constraint must',
        'constraint mail one_mail',
        'constraint age adult',
        'constraint up t_up_fkey',
        'invalid price',
        'invalid name',
        'invalid doc',
        'forbidden calc',
      ])
      const [referred] = await apply({ t: [{ delete: { id: 1 } }] })
      expect(referred!.changes[0]!.message).toBe(
        'The database refused to delete the row of "t": other rows still refer to it (field "id", constraint "t_up_fkey").',
      )
    })

    it('puts a deferred constraint on its row', async () => {
      const { apply } = await serve(
        bench,
        `
        create table account (id int primary key); insert into account values (1);
        create table entry (id int primary key, account int references account initially deferred, book int, amount int);
        ${trigger('balanced', 'after insert on entry initially deferred', `if (select sum(amount) from entry where book = new.book) <> 0 then raise 'Unbalanced.'; end if; return null`)}`,
      )
      const entries = (...rows: number[][]) => ({
        entry: rows.map(([id, account, book, amount]) => ({
          insert: { id, account, book, amount },
        })),
      })
      const dangling = entries([1, 1, 1, 0], [2, 9, 1, 0], [3, 1, 1, 0], [4, 8, 1, 0])
      expect(outcomes(...(await apply(dangling)))).toEqual([
        'pending',
        'constraint',
        'pending',
        'pending',
      ])
      expect(outcomes(...(await apply(dangling, go)))).toEqual([
        'resolved',
        'constraint',
        'resolved',
        'constraint',
      ])
      const [reply] = await apply(
        entries([5, 1, 2, 5], [6, 1, 2, -5], [7, 1, 3, 5], [8, 1, 4, 0]),
        go,
      )
      expect([outcomes(reply!), reply!.changes[2]!.message]).toEqual([
        ['resolved', 'resolved', 'rule', 'resolved'],
        'Unbalanced.',
      ])
      expect(await query('select id from entry order by 1')).toEqual(['1', '3', '5', '6', '8'])
    })

    it('raises the events of the transaction, and lets beforeCommit refuse', async () => {
      const { service, apply } = await serve(bench, ORDERS)
      const seen: unknown[] = []
      service.on('beforeProcessChange', ({ state, change }) =>
        state.set('code', change.getOld('code')),
      )
      service.on(
        'beforeCommit',
        ({ state }) => state.get('code') && Promise.reject(new Error('Not today.')),
      )
      service.on('afterRollback', ({ willRetry }) => seen.push(willRetry))
      service.on('afterCommit', ({ tables }) => Promise.reject(seen.push(tables)))
      const refused = await apply({ orders: [{ delete: { id: 1, code: 'one' } }] }, go)
      expect(refused[0]!.changes).toMatchObject([
        { failure: { code: 'rule' }, message: 'Not today.' },
      ])
      expect(outcomes(...(await apply({ orders: [{ delete: { id: 1 } }] })))).toEqual(['resolved'])
      expect(seen).toEqual([false, ['orders', 'line', 'note']])
    })

    it("reads Data Abstract's blanks and shortened times as it means them", async () => {
      const { accept } = await serve(
        bench,
        `
        create table t (id serial primary key, at timestamp default '2026-01-01 10:00:00.25', n int, calc int generated always as (n) stored)`,
      )
      const lenient = { lenient: true, updateMode: 'whereKeyOnly' } as const
      await accept({ t: [{ insert: { id: 0, at: null, n: 0, calc: 0 } }] }, {}, lenient)
      await accept(
        {
          t: [
            {
              update: { id: 1, at: '2026-01-01T10:00:00.25', n: 99 },
              to: { at: '2026-01-01T10:00:00', n: 2 },
            },
          ],
        },
        {},
        lenient,
      )
      expect(await query('select id, at::text, n from t')).toEqual(['1 2026-01-01 10:00:00.25 2'])
    })
  })

  describe('grants', () => {
    const DOCS = `
      create table doc (id serial primary key, owner text default 'ann', title text, level int default 1, secret text default 'SECRET' unique check (title <> secret));
      create table secret_link (id int primary key, doc int references doc);
      insert into doc (owner, title, secret) values ('ann', 'mine', 'SECRET'), ('bob', 'SECRET title', 'SECRET 2'); insert into secret_link values (1, 1);
      alter table doc alter secret set default 'SECRET' || random();
      ${trigger('tell', 'before update on doc', `if new.title = 'tell' then raise '%', new.secret; end if; return new`)}`
    const all = { read: true, insert: true, update: true, delete: true }
    const grant: TableGrant = {
      ...all,
      hidden: ['secret'],
      readOnly: ['level'],
      where: { op: '=', left: { field: 'owner' }, right: { value: 'ann' } },
    }
    const as = (doc: TableGrant) => ({ access: { grants: () => ({ tables: { doc } }) } })

    it.each(['generated', 'handed to a handler'])(
      'binds rows before and after, and leaks nothing, with SQL %s',
      async (way) => {
        const { service, apply } = await serve(bench, DOCS, as(grant))
        if (way !== 'generated') service.on('afterSqlGeneration', () => {})
        const replies = []
        for (const [edit, expected] of [
          [
            { update: { id: 2, title: 'guess' }, to: { title: 'x' } },
            { code: 'conflict', gone: true },
          ],
          [{ delete: { id: 2 } }, { code: 'conflict', gone: true }],
          [{ update: { id: 1, owner: 'ann' }, to: { owner: 'bob' } }, { code: 'forbidden' }],
          [{ insert: { owner: null } }, { code: 'forbidden' }],
          [
            { update: { id: 1, level: 1 }, to: { level: 9 } },
            { code: 'forbidden', field: 'level' },
          ],
          [{ update: { id: 1, title: 'stale' }, to: { title: 'x' } }, { code: 'conflict' }],
          [{ update: { id: 1, title: 'mine' }, to: { title: 'tell' } }, { code: 'rule' }],
          [{ delete: { id: 1 } }, { code: 'constraint', field: 'id' }],
          [{ insert: { title: 'new' } }, undefined],
        ] as const) {
          const [reply] = await apply({ doc: [edit, { insert: { title: 'beside' } }] }, go)
          expect(reply!.changes.map(({ failure }) => failure)).toEqual([expected, undefined])
          replies.push(reply)
        }
        expect(JSON.stringify(replies)).not.toMatch(/secret/i)
        expect(
          await query(`select owner, title from doc where title <> 'beside' order by id`),
        ).toEqual(['ann mine', 'bob SECRET title', 'ann new'])
      },
    )

    it('treats hidden tables and fields as unknown, and lets handlers set them', async () => {
      const { service, apply } = await serve(bench, DOCS, as(grant))
      await expect(apply({ secret_link: [{ delete: { id: 1 } }] })).rejects.toMatchObject({
        code: 'unknown-table',
        details: { applied: false },
      })
      await expect(apply({ doc: [{ insert: { secret: 'x' } }] })).rejects.toMatchObject({
        code: 'unknown-field',
        message: expect.stringMatching(/are: id, owner, title, level\.$/),
      })
      service.on(
        'beforeProcessChange',
        ({ change }) => (change.set('level', 2), change.set('secret', 'SECRET')),
      )
      const [reply] = await apply({ doc: [{ insert: {} }] })
      expect(reply!.changes[0]!.failure).toEqual({ code: 'constraint' })
      expect(JSON.stringify(reply)).not.toMatch(/secret/i)
    })

    it('tells a caller who may only insert no more than the key', async () => {
      const { apply } = await serve(bench, DOCS, as({ insert: true }))
      const [reply] = await apply(
        { doc: [{ insert: { id: -1, title: 'x' } }, { delete: { id: 1 } }] },
        go,
      )
      expect([outcomes(reply!), rowsOf(reply!)[0]]).toEqual([
        ['resolved', 'forbidden'],
        { id: 3, title: 'x' },
      ])
    })
  })
})

describe('applyBatch beside other connections', () => {
  const bench = useWriteBench(postgres)
  const PAIR =
    'create table t (id int primary key, a int, b int); insert into t values (1, 0, 0), (2, 0, 0);'

  it.each(['read committed', 'serializable'] as const)(
    'retries when two clients go in opposite orders (%s)',
    async (isolationLevel) => {
      // Each client waits on its first row until the other has one too. A sequence shows at once.
      const wait = `perform nextval('arrived');
        while (select last_value from arrived) < 2 loop perform pg_sleep(0.005); end loop;
        return null`
      const meeting = 'create sequence arrived;' + trigger('meet', 'after update on t', wait)
      const onTransaction = (trx: never) => sql`set local deadlock_timeout = 20`.execute(trx)
      const { service, accept } = await serve(bench, PAIR + meeting, {
        isolationLevel,
        access: { grants: () => ({ tables: 'all' }), onTransaction },
      })
      service.processor('t').applyInSets = false
      const retries: boolean[] = []
      service.on('afterRollback', ({ willRetry }) => retries.push(willRetry))
      const bump = (field: string, ids: number[]) =>
        accept({ t: ids.map((id) => ({ update: { id, [field]: 0 }, to: { [field]: 1 } })) })
      await Promise.all([bump('a', [1, 2]), bump('b', [2, 1])])
      expect(new Set(retries)).toEqual(new Set([true]))
      expect(await bench.query('select * from t order by 1')).toEqual(['1 1 1', '2 1 1'])
    },
  )

  it('fails only the request whose connection drops, and keeps no receipt of it', async () => {
    const { service, apply, accept } = await serve(bench, PAIR)
    const off = service.on('afterProcessChange', ({ transaction }) =>
      sql`select pg_terminate_backend(pg_backend_pid())`.execute(transaction),
    )
    const args = [{ t: [{ delete: { id: 1 } }] }, { id: 'once' }] as const
    const error = await apply({ t: [...args[0].t] }, args[1]).catch((thrown) => thrown)
    expect([error.code, error.details.applied]).toEqual(['database-unavailable', undefined])
    off()
    await accept({ t: [...args[0].t] }, args[1])
  })

  it.skipIf(!pgbouncer).each([false, true])(
    'works behind PgBouncer in transaction mode (prepareCommands: %s)',
    async (prepareCommands) => {
      const bouncer = await startPgBouncer(pgbouncer!, bench.database.url!)
      const db = connect(bouncer.url)
      try {
        const { service, accept } = await serve(bench, FOLDERS, { db })
        service.processor('folder').prepareCommands = prepareCommands
        const add = (n: number) =>
          accept(
            {
              folder: [
                { insert: { id: -1, name: `a${n}` } },
                { insert: { name: `b${n}`, parent: -1 } },
              ],
            },
            { id: `batch ${n}` },
          )
        await Promise.all(Array.from({ length: 12 }, (_, at) => add(at % 6)))
        expect(await bench.query('select count(*) as rows, count(parent) from folder')).toEqual([
          '12 6',
        ])
      } finally {
        await db.destroy()
        await bouncer.stop()
      }
    },
  )
})
