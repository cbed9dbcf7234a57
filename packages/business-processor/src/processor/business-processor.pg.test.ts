import { ValiseError, type Schema } from '@valise/protocol'
import { describeDatabases } from '@valise/test-support/databases'
import {
  deltaOf,
  outcomes,
  rowsOf,
  useWriteBench,
  type Edit,
} from '@valise/test-support/write-bench'
import { CamelCasePlugin, sql } from 'kysely'
import { beforeEach, describe, expect, it, vi } from 'vitest'
import { BusinessProcessor, type ProcessDeltaOptions, type ProcessedChange } from '../index.js'

const ITEMS = `
  create table item (id serial primary key, name text not null unique, qty int default 5, note text);
  insert into item (name, qty) values ('a', 1), ('b', 2);
  create table log (id serial primary key, text text check (text <> 'bad'));`
const a = { id: 1, name: 'a', qty: 1, note: null }
const b = { id: 2, name: 'b', qty: 2, note: null }

describeDatabases('BusinessProcessor', (engine) => {
  const bench = useWriteBench(engine)
  const items = () => bench.query('select * from item order by id')
  const logged = () => bench.query('select text from log order by id')
  const logError = vi.fn()
  let schema: Schema
  const apply = (processor: BusinessProcessor, edits: Edit[], options?: ProcessDeltaOptions) =>
    processor.processDelta(bench.database.db, schema, deltaOf(schema, 'item', edits), {
      logError,
      ...options,
    })

  beforeEach(async () => {
    schema = await bench.given(ITEMS)
    logError.mockClear()
  })

  it('inserts, updates and deletes, and returns keys and defaults', async () => {
    const reply = await apply(new BusinessProcessor(), [
      { insert: { id: -1, name: 'c' } },
      { insert: { id: -2, name: 'd', qty: null } },
      { update: a, to: { qty: 7 } },
      { delete: b },
    ])
    expect(outcomes(reply)).toEqual(['resolved', 'resolved', 'resolved', 'resolved'])
    expect(rowsOf(reply).slice(0, 2)).toEqual([
      { id: 3, name: 'c', qty: 5, note: null },
      { id: 4, name: 'd', qty: null, note: null },
    ])
    expect(reply.changes[0]!.oldValues[0]).toBe(-1)
    expect(await items()).toEqual(['1 a 7 null', '3 c 5 null', '4 d null null'])
  })

  it('refuses the kinds of change that are not allowed or not generated', async () => {
    const edits = [{ insert: { name: 'c' } }, { update: a, to: { qty: 7 } }, { delete: b }]
    const processor = new BusinessProcessor({ autoGenerateUpdate: false })
    const reply = await apply(processor, edits, { allowDelete: false, onError: 'continue' })
    expect(outcomes(reply)).toEqual(['resolved', 'forbidden', 'forbidden'])
    expect(await items()).toEqual(['1 a 1 null', '2 b 2 null', '3 c 5 null'])
  })

  it('writes to its referencedDataTable, whatever the plugins of the connection', async () => {
    const delta = { ...deltaOf(schema, 'item', [{ delete: b }]), name: 'mine' }
    const db = bench.database.db.withPlugin(new CamelCasePlugin({ upperCase: true }))
    const reply = await new BusinessProcessor({ referencedDataTable: 'item' }).processDelta(
      db,
      schema,
      delta,
    )
    expect([reply.name, ...outcomes(reply)]).toEqual(['mine', 'resolved'])
  })

  it("works inside the caller's transaction, and leaves it usable after a failure", async () => {
    const processor = new BusinessProcessor()
    const trx = await bench.database.db.startTransaction().execute()
    const send = (...names: string[]) =>
      processor.processDelta(
        trx,
        schema,
        deltaOf(
          schema,
          'item',
          names.map((name) => ({ insert: { name } })),
        ),
      )
    expect(outcomes(await send('c'), await send('d', 'a'))).toEqual([
      'resolved',
      'pending',
      'constraint',
    ])
    expect((await sql`select name from item`.execute(trx)).rows).toHaveLength(3)
    await trx.rollback().execute()
    expect(await items()).toHaveLength(2)
  })

  it('takes an empty side for one that carries nothing', async () => {
    const delta = deltaOf(schema, 'item', [{ insert: { name: 'c' } }])
    const changes = delta.changes.map((change) => ({ ...change, oldValues: [] }))
    const reply = await new BusinessProcessor().processDelta(bench.database.db, schema, {
      ...delta,
      changes,
    })
    expect(rowsOf(reply)).toEqual([{ id: 3, name: 'c', qty: 5, note: null }])
  })

  it('rejects a delta whose changes cannot be told apart', async () => {
    const delta = deltaOf(schema, 'item', [{ delete: a }])
    const twice = { ...delta, changes: [...delta.changes, ...delta.changes] }
    await expect(
      new BusinessProcessor().processDelta(bench.database.db, schema, twice),
    ).rejects.toMatchObject({ code: 'invalid-request' })
    const reply = await apply(new BusinessProcessor(), [
      { insert: { id: -1, name: 'c' } },
      { insert: { id: -1, name: 'd' } },
    ])
    expect(outcomes(reply)).toEqual(['invalid', 'pending'])
  })

  describe('update modes', () => {
    it.each([
      [undefined, [], ['resolved', 'conflict', 'conflict']],
      ['whereKeyOnly', [], ['resolved', 'resolved', 'resolved']],
      ['whereAll', [], ['conflict', 'conflict', 'conflict']],
      ['whereKeyAndUserDefined', ['name'], ['resolved', 'resolved', 'resolved']],
      ['whereKeyAndUserDefined', ['qty'], ['conflict', 'conflict', 'conflict']],
      ['whereUserDefined', ['name'], ['resolved', 'resolved', 'resolved']],
    ] as const)('%s %j', async (updateMode, userUpdateFields, expected) => {
      await bench.query('update item set qty = 9')
      const processor = new BusinessProcessor({ updateMode, userUpdateFields })
      const replies = []
      for (const edit of [
        { update: a, to: { note: 'x' } },
        { update: b, to: { qty: 3 } },
        { delete: b },
      ]) {
        replies.push(await apply(processor, [edit]))
      }
      expect(outcomes(...replies)).toEqual(expected)
    })

    it("answers a conflict with the server's row, or says that it is gone", async () => {
      await bench.query('update item set qty = 9 where id = 1; delete from item where id = 2')
      const edits = [
        { update: a, to: { qty: 3 } },
        { update: b, to: { qty: 3 } },
        { update: b, to: {} },
      ]
      const reply = await apply(new BusinessProcessor(), edits, { onError: 'continue' })
      expect(reply.changes.map((c) => c.failure)).toEqual([
        { code: 'conflict' },
        { code: 'conflict', gone: true },
        undefined,
      ])
      expect(rowsOf(reply)[0]).toEqual({ ...a, qty: 9 })
      const ignoring = await apply(new BusinessProcessor({ ignoreAffectedRows: true }), edits)
      expect(outcomes(ignoring)).toEqual(['resolved', 'resolved', 'resolved'])
    })

    it('refuses user-defined fields that match several rows, or that the change lacks', async () => {
      const processor = new BusinessProcessor({
        updateMode: 'whereUserDefined',
        userUpdateFields: ['note'],
      })
      const edits = [{ update: a, to: { qty: 3 } }, { delete: { id: 2 } }]
      expect(outcomes(await apply(processor, edits, { onError: 'continue' }))).toEqual([
        'error',
        'invalid',
      ])
      expect(await items()).toEqual(['1 a 1 null', '2 b 2 null'])
    })
  })

  describe('events', () => {
    it('raises each once and in order, on the processor and then on the service', async () => {
      const seen: string[] = []
      const serviceEvents = { has: () => true, emitAsync: async () => void seen.push('service') }
      const processor = new BusinessProcessor({ serviceEvents })
      const names = [
        'validateDataTableAccess',
        'beforeProcessDelta',
        'beforeProcessChange',
        'afterSqlGeneration',
        'beforeExecuteCommand',
        'afterExecuteCommand',
        'afterProcessChange',
        'afterProcessDelta',
      ] as const
      for (const name of names) {
        processor.on(name, ({ session, state }) => {
          state.set('count', Number(state.get('count') ?? 0) + 1)
          seen.push(`${name} ${session} ${state.get('count')}`)
        })
      }
      await apply(processor, [{ insert: { name: 'c' } }], { session: 'ann' })
      expect(seen).toEqual(names.flatMap((name, at) => [`${name} ann ${at + 1}`, 'service']))
    })

    it('shows each handler the changes before it, and the stored row afterwards', async () => {
      const processor = new BusinessProcessor()
      const seen: unknown[] = []
      processor.on('beforeProcessChange', async ({ transaction }) => {
        seen.push((await sql`select from item`.execute(transaction)).rows.length)
      })
      processor.on(
        'afterProcessChange',
        ({ change }) => void seen.push(`${change.get('id')}:${change.get('qty')}`),
      )
      await apply(processor, [{ insert: { id: -1, name: 'c' } }, { insert: { id: -2, name: 'd' } }])
      expect(seen).toEqual([2, '3:5', 3, '4:5'])
    })

    it('lets handlers set values, read the row, discard, add and edit the reply', async () => {
      await bench.query(`update item set note = 'theirs' where id = 1`)
      const processor = new BusinessProcessor()
      processor.on('beforeProcessDelta', ({ delta }) =>
        delta.addChange('insert', { newValues: { name: 'added' } }),
      )
      processor.on('beforeProcessChange', async ({ change }) => {
        if (change.getOld('id') === 2) change.discard()
        if (change.getOld('id') === 1) change.set('note', `was ${(await change.readRow())?.note}`)
      })
      processor.on('afterProcessDelta', ({ delta }) => delta.changes[0]!.set('name', 'only shown'))
      const reply = await apply(processor, [
        { update: a, to: { qty: 3 } },
        { update: b, to: { qty: 3 } },
      ])
      expect(outcomes(reply)).toEqual(['resolved', 'resolved'])
      expect(rowsOf(reply)).toEqual([{ id: 1, name: 'only shown', qty: 3, note: 'was theirs' }, b])
      expect(await items()).toEqual(['1 a 3 was theirs', '2 b 2 null', '3 added 5 null'])
    })

    it("undoes a refused change together with its handlers' writes", async () => {
      const processor = new BusinessProcessor()
      processor.on('afterProcessChange', async ({ change, applyDeltas, nested }) => {
        if (nested) return
        await applyDeltas([deltaOf(schema, 'log', [{ insert: { text: change.get('name') } }])])
        if (change.get('name') === 'd') throw new Error('No d.')
      })
      const edits = ['c', 'd', 'bad', 'e'].map((name) => ({ insert: { name } }))
      const reply = await apply(processor, edits, { onError: 'continue' })
      expect(outcomes(reply)).toEqual(['resolved', 'rule', 'error', 'resolved'])
      expect(reply.changes[1]!.message).toBe('No d.')
      expect([await logged(), (await items()).length]).toEqual([['c', 'e'], 4])
    })

    it('ends handlers that apply deltas for ever', async () => {
      const processor = new BusinessProcessor()
      let count = 0
      processor.on('afterProcessChange', ({ applyDeltas }) =>
        applyDeltas([deltaOf(schema, 'item', [{ insert: { name: `n${count++}` } }])]),
      )
      expect(outcomes(await apply(processor, [{ delete: a }]))).toEqual(['error'])
      expect(await items()).toHaveLength(2)
    })

    it('logs a slip or a database error of a handler, and keeps its text back', async () => {
      for (const handler of [
        () => JSON.parse('secret'),
        () => Promise.reject(new TypeError('secret')),
        ({ transaction }: { transaction: never }) => sql`select secret`.execute(transaction),
        ({ change }: { change: ProcessedChange }) => change.get('secret'),
      ]) {
        const processor = new BusinessProcessor()
        processor.on('beforeProcessChange', handler as never)
        const reply = await apply(processor, [{ delete: a }])
        expect(outcomes(reply)).toEqual(['error'])
        expect(reply.changes[0]!.message).not.toContain('secret')
        expect(String(logError.mock.lastCall![1].error)).toContain('secret')
      }
    })

    it.each([
      'beforeProcessDelta',
      'beforeProcessChange',
      'afterProcessChange',
      'afterProcessDelta',
    ] as const)(
      'never acknowledges a transaction that a handler of %s left aborted',
      async (name) => {
        const processor = new BusinessProcessor()
        processor.on(name, ({ transaction }) =>
          sql`insert into item (name) values ('b')`.execute(transaction).catch(() => {}),
        )
        for (const onError of ['halt', 'continue'] as const) {
          expect(outcomes(await apply(processor, [{ delete: a }], { onError }))).toEqual(['error'])
        }
        expect(await items()).toHaveLength(2)
      },
    )

    it('lets processError reword a failure, and continue or halt', async () => {
      const processor = new BusinessProcessor()
      const edits = [{ insert: { name: 'a' } }, { insert: { name: 'c' } }]
      const off = processor.on('processError', (event) => void (event.action = 'halt'))
      expect(outcomes(await apply(processor, edits, { onError: 'continue' }))).toEqual([
        'constraint',
        'pending',
      ])
      off()
      processor.on('processError', (event) => {
        event.message = `${event.failure.field} is taken (${(event.error as { code: string }).code})`
        event.action = 'continue'
      })
      const reply = await apply(processor, edits)
      expect([reply.changes[0]!.message, ...outcomes(reply)]).toEqual([
        'name is taken (23505)',
        'constraint',
        'resolved',
      ])
    })

    it('fails a whole delta that is refused before or after', async () => {
      const denied = new BusinessProcessor()
      denied.on('validateDataTableAccess', (event) => void (event.allowed = false))
      const late = new BusinessProcessor()
      late.on('afterProcessDelta', () => Promise.reject(new ValiseError('rule', 'Too many.')))
      const edits = [{ delete: a }, { delete: b }]
      const replies = [
        await apply(denied, edits),
        await apply(late, edits, { onError: 'continue' }),
      ]
      expect(outcomes(...replies)).toEqual(['forbidden', 'forbidden', 'rule', 'rule'])
      expect(await items()).toHaveLength(2)
    })

    it('runs the SQL and the parameters that handlers put in place of its own', async () => {
      const processor = new BusinessProcessor()
      const texts: string[] = []
      processor.on('afterSqlGeneration', (event) => {
        texts.push(event.sql)
        if (event.change.type === 'delete')
          event.sql = `update item set note = 'deleted' where id = :OLD_id`
      })
      processor.on(
        'beforeExecuteCommand',
        ({ parameters }) => parameters.has('qty') && parameters.set('qty', 99),
      )
      await apply(processor, [{ update: a, to: { qty: 3 } }, { delete: b }])
      expect(texts[1]).toMatch(/^update .* set "qty" = :qty where t."id" = :OLD_id and .*:OLD_qty/)
      expect(await items()).toEqual(['1 a 99 null', '2 b 2 deleted'])
    })
  })

  describe('commands', () => {
    const commands = [
      { name: 'add', sql: 'insert into item (name, note) values (upper(:name), :NOTE);' },
      {
        name: 'edit',
        sql: `update item set name = :name, qty = qty + :qty - :OLD_qty where id = :OLD_id and qty < 50`,
      },
      {
        name: 'drop',
        sql: `with gone as (delete from item where id = :id returning name) insert into log (text) select name from gone`,
      },
      { name: 'keyless', sql: `with row as (insert into item (name) values (:name)) select 1` },
    ]

    it('runs named commands, giving a field that a reduced update lacks its stored value', async () => {
      schema = { ...schema, commands }
      const processor = new BusinessProcessor({
        insertCommandName: 'add',
        updateCommandName: 'edit',
        deleteCommandName: 'drop',
      })
      const reply = await apply(processor, [
        { insert: { id: -1, name: 'c' } },
        { update: { id: 1, qty: 1 }, to: { qty: 60 } },
        { delete: b },
      ])
      expect(rowsOf(reply)[0]).toEqual({ id: 3, name: 'C', qty: 5, note: null })
      expect([await items(), await logged()]).toEqual([['1 a 60 null', '3 C 5 null'], ['b']])
      expect(
        outcomes(await apply(processor, [{ update: { id: 1, qty: 60 }, to: { qty: 1 } }])),
      ).toEqual(['conflict'])
    })

    it('refuses an insert whose key stays unknown, and a command that is missing', async () => {
      schema = { ...schema, commands }
      const edits = [{ insert: { id: -1, name: 'c' } }]
      expect(
        outcomes(await apply(new BusinessProcessor({ insertCommandName: 'keyless' }), edits)),
      ).toEqual(['error'])
      await expect(
        apply(new BusinessProcessor({ insertCommandName: 'nope' }), edits),
      ).rejects.toThrow('"nope"')
      expect(await items()).toHaveLength(2)
    })

    it('reads the reply from the refresh table, or not at all', async () => {
      await bench.query(`
        create function mark() returns trigger language plpgsql as $$ begin update item set qty = 42 where id = new.id; return null; end $$;
        create trigger mark after insert on item for each row execute function mark()`)
      const { fields } = schema.tables.find(({ name }) => name === 'item')!
      const fresh = {
        name: 'fresh',
        fields,
        sql: `select id, name, qty, name || '!' as note from item where id = :id;`,
      }
      schema = { ...schema, tables: [...schema.tables, fresh] }
      const replies = []
      for (const [name, options] of Object.entries({
        c: {},
        d: { autoGenerateRefresh: false },
        e: { refreshDataTableName: 'fresh' },
      })) {
        replies.push(rowsOf(await apply(new BusinessProcessor(options), [{ insert: { name } }]))[0])
      }
      expect(replies).toMatchObject([{ qty: 42 }, { qty: 5 }, { qty: 42, note: 'e!' }])
    })

    it("uses a subclass's commands, mappings and trigger", async () => {
      const events = new Set<string>()
      class Soft extends BusinessProcessor {
        protected override createUpdateCommand() {
          return { sql: 'update item set note = :why where id = :id' }
        }
        protected override createParameterMappings(
          ...[table, names]: Parameters<Soft['mappings']>
        ) {
          const known = super.createParameterMappings(
            table,
            names.filter((name) => name !== 'why'),
          )
          return known.set('why', { field: table.fields[1]!, position: 1, side: 'old' })
        }
        protected override async trigger(name: string) {
          events.add(name)
        }
        declare mappings: (table: Schema['tables'][number], names: readonly string[]) => void
      }
      await apply(new Soft(), [{ delete: b }])
      expect(await items()).toEqual(['1 a 1 null', '2 b 2 b'])
      expect(events.size).toBe(8)
    })

    it('really prepares, once for each connection, and keeps text as text', async () => {
      const odd = [`'); drop table item; --`, `\\' $& "{,}"`]
      await bench.database.db.connection().execute(async (db) => {
        const runs = async () =>
          (
            await sql<{
              n: number
            }>`select (generic_plans + custom_plans)::int as n from pg_prepared_statements where statement ilike '%insert into%'`.execute(
              db,
            )
          ).rows
        const send = (prepareCommands: boolean, names: string[]) =>
          new BusinessProcessor({ prepareCommands }).processDelta(
            db,
            schema,
            deltaOf(
              schema,
              'item',
              names.map((name) => ({ insert: { name, note: null } })),
            ),
          )
        await send(false, ['c'])
        expect(await runs()).toEqual([])
        for (const name of odd) await send(true, [name])
        expect(await runs()).toEqual([{ n: 2 }])
        await send(
          true,
          odd.map((name) => `${name}2`),
        )
      })
      expect(await bench.query('select name from item where id > 3 order by id')).toEqual([
        ...odd,
        ...odd.map((name) => `${name}2`),
      ])
    })
  })
})
