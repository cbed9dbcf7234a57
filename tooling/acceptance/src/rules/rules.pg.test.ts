import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { BusinessProcessor } from '@valise/business-processor'
import { FileBriefcase } from '@valise/briefcase/node'
import { Sync } from '@valise/client'
import { describeDatabases } from '@valise/test-support/databases'
import { describe, expect, it, onTestFinished } from 'vitest'
import { RuledService } from './ruled-service.js'

const shared = `
function onNewRow(row) { row.note = 'new' }
function beforePost(row) {
  row.total = row.qty * row.price * 1.075
  if (row.qty > 10) fail('At most 10, not ' + row.qty + '.')
}
function beforeDelete(row) { if (row.customer === 1) fail('Ada keeps her orders.') }`

const creditLimit = `
function beforeProcessDeltaChange(delta, change) {
  if (change.isDelete) return
  const row = change.finalRow
  const found = lda.selectSQL(\`select c.credit - coalesce(sum(o.total), 0) as room
    from customers c left join orders o on o.customer = c.id and o.id <> :id
    where c.id = :customer group by c.id; -- what is left\`, { id: row.id, customer: row.customer })
  if (row.total > found[0].room) fail('Only ' + found[0].room + ' of credit is left.')
}`

describeDatabases('business rules', (engine) => {
  const shop = new RuledService(engine)
  const orders = () => shop.adapter.getTable('orders')

  /** Edits the orders and applies them, and gives each failure's code and message. */
  async function apply(edit, options?) {
    const table = await orders()
    edit(table, table.rows[0], table.rows[1])
    const { failures } = await shop.adapter.applyChanges(table, options)
    return failures.map(({ code, message }) => [code, message])
  }
  const touch = (_table, row) => row.set('qty', 3)
  const touchBoth = (table) => table.rows.forEach((row) => row.set('qty', 3))
  const onOrders = (server, options?) => shop.start({ orders: { server } }, options)
  const inChange = (body, options?) =>
    onOrders(`function beforeProcessDeltaChange(delta, change) {\n${body} }`, options)

  async function briefcasePath() {
    const folder = await mkdtemp(join(tmpdir(), 'valise-rules-'))
    onTestFinished(() => rm(folder, { recursive: true }))
    return join(folder, 'trip')
  }

  describe('on the client', () => {
    it('fills in and refuses rows, and a refusal leaves no trace', async () => {
      shop.start({ orders: { shared } })
      const table = await orders()
      const row = table.rows[0]!
      const refusal = { code: 'rule', message: 'At most 10, not 11.' }
      expect(() => row.set('qty', 11)).toThrow(expect.objectContaining(refusal))
      expect(() => table.addNewRow({ qty: 11 })).toThrow(refusal.message)
      expect(() => table.removeRow(row)).toThrow('Ada keeps her orders.')
      expect([table.rows.length, table.changedRows, row.editing]).toEqual([2, [], false])

      row.edit()
      row.set('qty', 11)
      expect(() => row.post()).toThrow(refusal.message)
      expect([row.editing, row.get('qty'), row.get('total')]).toEqual([true, 11, '10.00'])
      row.set('qty', 3)
      row.post()
      expect(row.get('total')).toBe('16.13')
      expect(table.addNewRow({ qty: 1, price: 2 }).toObject()).toMatchObject({ note: 'new' })
    })

    it('runs them from a briefcase with no network', async () => {
      shop.start({ orders: { shared, server: creditLimit } })
      const path = await briefcasePath()
      const open = async () => {
        const briefcase = await FileBriefcase.open(path)
        return Sync.open({ adapter: shop.adapter, briefcase, tables: ['orders'] })
      }
      await (await open()).close()
      shop.offline = true
      const sync = await open()
      expect(() => sync.table('orders').rows[0]!.set('qty', 11)).toThrow('At most 10')
      await sync.close()
      const copy = await (await FileBriefcase.open(path)).tableNamed('orders')
      expect(() => copy.rows[0]!.set('qty', 11)).toThrow('At most 10')
    })

    it("follows the server's rules as they change, also through another writer's save", async () => {
      shop.start({})
      const path = await briefcasePath()
      const table = await orders()
      const ours = await FileBriefcase.open(path)
      ours.addTable(table)
      await ours.writeBriefcase()
      const theirs = await FileBriefcase.open(path)
      const copy = await theirs.tableNamed('orders')
      theirs.addTable(copy)

      shop.start({ schema: { shared } })
      await shop.adapter.refresh(table)
      expect(() => table.rows[0]!.set('qty', 11)).toThrow('At most 10')
      await ours.writeBriefcase()
      await theirs.catchUp()
      expect(() => copy.rows[0]!.set('qty', 11)).toThrow('At most 10')

      shop.start({})
      await shop.adapter.refresh(table)
      table.rows[0]!.set('qty', 11)
      expect(table.rows[0]!.get('total')).toBe('10.00')
    })

    it('is never sent a server script', async () => {
      const rules = { shared: '// open', server: '// secret' }
      shop.start({ schema: rules, orders: rules, raise: rules })
      const text = JSON.stringify(await shop.adapter.getSchema())
      expect(text).toContain('// open')
      expect(text).not.toContain('secret')
    })

    it('leaves a field that the user may not write to the server', async () => {
      const grants = () => ({
        tables: { orders: { read: true, update: true, readOnly: ['total'] } },
      })
      shop.start(
        { orders: { shared } },
        { access: { authenticate: () => ({ userId: 'a' }), grants } },
      )
      expect(await apply(touch)).toEqual([])
      expect(await shop.query('select total::text from orders where id = 1')).toEqual([['16.13']])
    })
  })

  describe('on the server', () => {
    it('runs the shared rules on what a client did without them', async () => {
      shop.start({})
      const table = await orders()
      shop.start({ orders: { shared } })
      const [first, second] = table.rows
      table.removeRow(first!)
      second!.set('qty', 2)
      const big = table.addNewRow({ qty: 11, price: 1 })
      await shop.adapter.applyChanges(table, { onError: 'continue' })
      expect(first!.error).toEqual({ code: 'rule', message: 'Ada keeps her orders.' })
      expect(big.error).toEqual({ code: 'rule', message: 'At most 10, not 11.' })
      expect([second!.state, second!.get('total')]).toEqual(['unchanged', '15.05'])
    })

    it('judges the row that the database holds, not the one that the client describes', async () => {
      shop.start({ orders: { shared } })
      const table = await orders()
      table.rows[0]!.set('note', 'mine')
      table.rows[1]!.set('note', 'mine')
      await shop.query('update orders set qty = 50 where id = 1')
      await shop.query('delete from orders where id = 2')
      await shop.adapter.applyChanges(table, { onError: 'continue' })
      expect(table.rows.map((row) => row.error)).toMatchObject([
        { code: 'rule', message: 'At most 10, not 50.' },
        { code: 'conflict', gone: true },
      ])
    })

    it('checks a credit limit against the earlier changes of the same request', async () => {
      shop.start({ orders: { server: creditLimit } })
      const add = (table) => [6, 6, 6].forEach((total) => table.addNewRow({ customer: 2, total }))
      expect(await apply(add, { onError: 'continue' })).toEqual([
        ['rule', 'Only 1 of credit is left.'],
      ])
      expect(await shop.query('select count(*)::int from orders')).toEqual([[4]])
    })

    it('refuses to start with a script that is broken or misplaced', () => {
      expect(() => onOrders('\n  if (')).toThrow(/do not compile.*orders\.server:2:7/)
      expect(() => onOrders('function beforeCommit() {}')).toThrow(/Move it to .* the schema/)
      expect(() => onOrders('function onNewRow() {}')).toThrow(/Move it to the shared script/)
      expect(() => onOrders('', { ruleLimits: { quotas: { lad: 1 } } })).toThrow(/no quota "lad"/)
    })

    it.each([
      ['a slip', 'null.secret', 'TypeError'],
      ['a throw', 'throw new Error("secret")', 'secret'],
      ['a bad value', 'change["qty"] = "secret"', 'cannot hold'],
      ['bad SQL', 'lda.selectSQL("select secret")', 'does not exist'],
      ['an endless loop', 'for (;;) try { for (;;); } catch (secret) {}', 'maxSteps'],
      ['a flood of log', 'for (;;) log("secret")', 'log'],
      ['a flood of lda', 'for (;;) lda.insert("audit", { what: "secret" })', 'lda'],
      [
        'a vast condition',
        'let w = WhereBuilder.createNull(); w = WhereBuilder.createBinary(w, w, "=");' +
          'for (let i = 0; i < 40; i++) w = { op: "or", conditions: [w, w] };' +
          'lda.selectWhere("audit", null, w)',
        'where-expression',
      ],
      ['a flood of rows', 'lda.selectSQL("select generate_series(1, 1000000) secret")', 'ldaRows'],
    ])('keeps %s from the client, and logs its place', async (_, body, cause) => {
      inChange(body, { ruleLimits: { maxSteps: 500_000 } })
      const failures = await apply(touch)
      expect(failures).toEqual([['error', expect.not.stringContaining('secret')]])
      expect(shop.errors).toMatch(new RegExp(`${cause}[^(]*\\(orders\\.server:2:\\d+\\)`))
      expect(await shop.query('select qty from orders where id = 1')).toEqual([[2]])
    })

    it('does not let a script catch an error of the database', async () => {
      inChange('try { lda.selectSQL("select 1 / 0 as n") } catch (e) { fail(e.message) }')
      expect(await apply(touch)).toEqual([['error', expect.not.stringContaining('zero')]])
    })

    it('undoes the write of a script that ran out of time waiting for it', async () => {
      const service = inChange(
        'if (change["id"] === 1) { lda.insert("audit", {}); lda.applyChanges() }',
        { ruleLimits: { maxWaitMs: 5 } },
      )
      // An immediate runs only when every timer that is due has fired, the script's deadline too.
      service
        .processor('audit')
        .on('beforeProcessChange', () => setTimeout(20).then(() => setImmediate()))
      expect((await apply(touchBoth, { onError: 'continue' })).length).toBe(1)
      expect(await shop.query('select qty from orders order by id')).toEqual([[2], [3]])
      expect(await shop.query('select * from audit')).toEqual([])
    })

    it('gives each event a budget, until a request has spent three', async () => {
      inChange('log("in"); if (change["qty"] === 0) for (;;);', {
        ruleLimits: { maxSteps: 5000, quotas: { log: 1 } },
      })
      const add = (qty) => (table) => [1, 2, 3, 4, 5].forEach(() => table.addNewRow({ qty }))
      expect(await apply(add(1))).toEqual([])
      expect((await apply(add(0), { onError: 'continue' })).length).toBe(5)
      expect(shop.said.length).toBe(5 + 3)
    })

    it('carries nothing from one request to the next', async () => {
      onOrders(`let calls = 0
        const beforePost = () => {
          log([++calls, typeof [].mark, session['mark'], session.hasRole('boss')].join())
          Array.prototype.mark = session['mark'] = 1
          session.addRole('boss')
        }`)
      await apply(touchBoth)
      await apply((_, row) => row.set('qty', 4))
      expect(shop.said).toEqual(['1,undefined,,false', '2,number,1,true', '1,undefined,,false'])
    })

    it('keeps sets for tables whose changes no script handles', async () => {
      await shop.query(`create or replace function note_statement() returns trigger language plpgsql
        as 'begin insert into audit (what) values (tg_table_name); return null; end'`)
      await shop.query(
        `create trigger noted after insert on orders execute function note_statement()`,
      )
      onTestFinished(async () => void (await shop.query('drop trigger noted on orders')))
      shop.start({
        schema: { server: 'function afterExecuteCommand() {} function beforeCommit() {}' },
        customers: { shared: 'function beforePost() {}' },
        orders: { shared: 'function onNewRow() {} function beforeProcessDelta() {}' },
      })
      await apply((table) => [1, 2, 3].forEach((qty) => table.addNewRow({ qty })))
      expect(await shop.query('select what from audit')).toEqual([['orders']])
    })

    it('shows a delta and its changes, and lets a script edit them', async () => {
      onOrders(`
        function beforeProcessDelta(delta) {
          log([delta.name, delta.count, delta.fieldCount, delta.isReduced, delta.getField(2).name,
            delta.getField('price').scale, delta[9]].join())
          for (let i = 0; i < delta.count; i++) {
            const c = delta[i]
            if (!c.isDelete) log([c.table, c.count, c.isUpdate, c.oldValues['qty'], c.newValues[2],
              c['qty'], c.originalRow['note'], c.finalRow.note, c.failed, c.error].join())
            else try { c['qty'] } catch (error) { log(error.message); c.discard() }
          }
          delta.addChange().newValues['note'] = 'added'
        }
        function afterProcessDeltaChange(delta, change, wasRefreshed) {
          log([wasRefreshed, change.originalRow?.qty, change.finalRow.qty, change['id']].join())
        }
        function afterProcessDelta(delta) {
          for (let i = 0; i < delta.count; i++) if (delta[i].isUpdate) delta[i]['note'] = 'reply'
        }`)
      const table = await orders()
      const [first, second] = table.rows
      first!.set('qty', 3)
      table.removeRow(second!)
      await shop.query(`update orders set note = 'theirs' where id = 1`)
      await shop.adapter.applyChanges(table)
      expect(shop.said).toEqual([
        'orders,2,6,false,qty,2,',
        'orders,6,true,2,3,3,theirs,theirs,false,',
        'A delete has no new values. Use change.oldValues.',
        'true,2,3,1',
        'true,,1,3',
      ])
      expect(first!.get('note')).toBe('reply')
      expect(await shop.query('select note from orders order by id')).toEqual([
        ['theirs'],
        [null],
        ['added'],
      ])
    })

    it('keeps the crash of a rule on a read from the client', async () => {
      onOrders('function beforeGetData() { throw new Error("secret") }')
      const hidden = { code: 'internal-error', message: expect.not.stringContaining('secret') }
      await expect(orders()).rejects.toMatchObject(hidden)
      expect(shop.errors).toMatch(/secret \(orders\.server:1:\d+\)/)
    })

    it.each(['null', '0', '""'])('takes %s from a validating handler as a refusal', async (no) => {
      shop.start({
        orders: { server: `function onValidateDataTableAccess() { return ${no} }` },
        raise: { server: `function onValidateCommandExecution() { return ${no} }` },
      })
      const refusal = { code: 'forbidden' }
      await expect(orders()).rejects.toMatchObject(refusal)
      await expect(shop.adapter.executeCommand('raise', { step: 1 })).rejects.toMatchObject(refusal)
    })

    it("runs a command's script when a table uses the command", async () => {
      const server =
        'function afterExecuteCommand(s, c, n, v, rows) { fail([c, n, v, rows].join()) }'
      const options = { referencedDataTable: 'orders', deleteCommandName: 'cancel' }
      shop.start({ cancel: { server } }, { processors: [new BusinessProcessor(options)] })
      expect(await apply((table, row) => table.removeRow(row))).toEqual([
        ['rule', 'cancel,OLD_id,1,1'],
      ])
      expect(await shop.query('select qty from orders where id = 1')).toEqual([[2]])
    })

    it('lets onProcessError reword a failure and go on', async () => {
      onOrders(`function onProcessError(delta, change, canContinue, error) {
        change.error = [error.code, canContinue, change.failed].join()
        return true
      }`)
      const edit = (_, first, second) => [first.set('customer', 9), second.set('qty', 3)]
      expect(await apply(edit)).toEqual([['constraint', 'constraint,false,true']])
      expect(await shop.query('select qty from orders where id = 2')).toEqual([[3]])
    })

    it('raises the events of reads, commands, transactions and logins', async () => {
      const names = `beforeGetData afterGetData onValidateDataTableAccess onValidateCommandExecution
        beforeExecuteCommand afterExecuteCommand beforeCommit afterCommit beforeRollback afterRollback`
      const server = names
        .split(/\s+/)
        .map(
          (name) => `function ${name}() { log('${name}' + JSON.stringify(Array.from(arguments))) }`,
        )
        .join('\n')
      const service = shop.start({
        schema: {
          server: `${server} function afterLogin() { session.addRole('clerk'); session['desk'] = 4 }`,
        },
        audit: { server: 'function onValidateDataTableAccess() { return false }' },
        customers: { server: 'function afterGetData() { fail("Closed.") }' },
        raise: {
          server: 'function beforeExecuteCommand(s, c, n, v) { if (v[0] > 5) fail("Steep.") }',
        },
      })
      await orders()
      await shop.adapter.executeCommand('raise', { step: '1.5' })
      await expect(shop.adapter.executeCommand('raise', { step: 6 })).rejects.toMatchObject({
        code: 'rule',
        message: 'Steep.',
      })
      const statement = '"update orders set price = price + :step","raise",["step"]'
      expect(shop.said).toEqual([
        'beforeGetData[["orders"],[{"name":"orders","parameters":{}}]]',
        'onValidateDataTableAccess["orders","read"]',
        'afterGetData[["orders"],[{"name":"orders","parameters":{},"rowCount":2}]]',
        'onValidateCommandExecution["raise"]',
        `beforeExecuteCommand[${statement},[1.5]]`,
        `afterExecuteCommand[${statement},[1.5],2]`,
        'beforeCommit[]',
        'afterCommit[]',
        'onValidateCommandExecution["raise"]',
        `beforeExecuteCommand[${statement},[6]]`,
        'beforeRollback[]',
        'afterRollback[]',
      ])
      await expect(shop.adapter.getTable('audit')).rejects.toMatchObject({ code: 'forbidden' })
      await expect(shop.adapter.getTable('customers')).rejects.toThrow('Closed.')
      expect(await service.login('User=a;Password=b')).toEqual({
        userId: '',
        roles: ['clerk'],
        desk: 4,
      })
    })
  })

  describe('lda', () => {
    it('writes, with keys passed on, and applies what is left when the handler returns', async () => {
      inChange(`
        lda.insert('audit', { what: 'dropped' })
        lda.discardChanges()
        const parent = lda.insert('audit', { what: 'parent' })
        lda.insert('audit', { what: 'child', parent: parent.id })
        const gone = lda.insert('audit', { what: 'gone' })
        lda.applyChanges()
        lda.remove('audit', gone.id)
        const ada = lda.selectWhere('customers')[0]
        lda.update('customers', ada, { credit: ada.credit / 3, seen: new Date(2027, 0, 2, 3) })`)
      expect(await apply(touch)).toEqual([])
      expect(await shop.query('select what, parent::int from audit order by id')).toEqual([
        ['parent', null],
        ['child', 1],
      ])
      expect(
        await shop.query('select credit::text, seen::text from customers where id = 1'),
      ).toEqual([['33.33', '2027-01-02 03:00:00']])
    })

    it("needs no grant, and its writes fall with the change or with another table's rule", async () => {
      const access = {
        authenticate: () => ({ userId: 'a' }),
        grants: () => ({ tables: { orders: 'all' } }),
      }
      const server = `function beforePost(row) {
        lda.insert('audit', { what: session.id + row.qty })
        lda.applyChanges()
        log('outer ' + isNestedEvent)
        if (row.qty === 5) fail('Not five.')
      }`
      const audit = `function beforePost(row) {
        log('inner ' + isNestedEvent)
        if (row.what === 'a6') fail('Not six.')
      }`
      shop.start({ orders: { server }, audit: { server: audit } }, { access })
      const add = (table) => [4, 5, 6].forEach((qty) => table.addNewRow({ qty }))
      expect(await apply(add, { onError: 'continue' })).toEqual([
        ['rule', 'Not five.'],
        ['rule', 'Not six.'],
      ])
      expect(shop.said.slice(0, 2)).toEqual(['inner true', 'outer false'])
      expect(await shop.query('select what from audit')).toEqual([['a4']])
    })

    it('does not take a list of keys for the first of them', async () => {
      await shop.query(`insert into audit (what) values ('a'), ('b')`)
      inChange('lda.remove("audit", [1, 2])')
      expect(await apply(touch)).toEqual([['error', expect.any(String)]])
      expect(shop.errors).toContain('removes one row')
      expect(await shop.query('select count(*)::int from audit')).toEqual([[2]])
    })

    it('shares the budget with the events that it brings about', async () => {
      const server = `function beforePost() { log('in'); lda.insert('orders', {}); lda.applyChanges() }`
      onOrders(server, { ruleLimits: { quotas: { log: 4 } } })
      expect((await apply(touch))[0]![0]).toBe('error')
      expect(shop.said.length).toBe(4)
    })

    it('reads each type as a row shows it, and binds parameters', async () => {
      inChange(`log(JSON.stringify(lda.selectSQL(\`select credit, seen, seen::date as day,
          '2026-01-01 00:00+02'::timestamptz as zoned, count(*) over () as n, 9007199254740993 as big,
          true as yes, null::int as none, '{"a": 1}'::jsonb as doc, :text as "__proto__"
        from customers where seen > :since\`, { text: "'; --", since: new Date(2026, 2, 29, 2) })))`)
      await apply(touch)
      expect(Object.entries(JSON.parse(shop.said[0] ?? shop.errors)[0])).toEqual([
        ['credit', 100],
        ['seen', '2026-03-29T02:30:00.123Z'],
        ['day', '2026-03-29T00:00:00.000Z'],
        ['zoned', '2025-12-31T22:00:00.000Z'],
        ['n', 1],
        ['big', '9007199254740993'],
        ['yes', true],
        ['none', null],
        ['doc', '{"a": 1}'],
        ['__proto__', "'; --"],
      ])
    })

    it('selects by a WhereBuilder expression', async () => {
      inChange(`
        const w = WhereBuilder, f = w.createField, c = w.createConstant, b = w.createBinary
        for (const where of [
          b(f('name'), w.createParameter('who'), 'Equal'),
          b(f('seen'), w.createNull(), '='),
          b(f('seen'), w.createUnary(w.createNull()), '='),
          w.createBetween(f('customers', 'credit'), c(50), c(100)),
          b(f('id'), w.createList([c(2), c(3)]), 'NotIn'),
          b(w.createUnary(f('credit'), '-'), c(-50), '>'),
          b(b(f('name'), c('A%'), 'like'), b(f('id'), c(0), '>'), 'Xor'),
          b(f('seen'), c(new Date(2026, 2, 29)), '>'),
          b(f('seen'), w.createMacro('DateTime'), '<>'),
        ]) log(lda.selectWhere('customers', ['name'], where, { who: 'Bo' }).map((r) => r.name).join())`)
      expect(await apply(touch), shop.errors).toEqual([])
      expect(shop.said).toEqual(['Bo', 'Bo', 'Ada', 'Ada', 'Ada', 'Bo', 'Bo', 'Ada', 'Ada'])
    })
  })
})
