import { randomUUID } from 'node:crypto'
import { where, type Delta, type TableRequest } from '@valise/protocol'
import { postgres, type TestDatabase } from '@valise/test-support/databases'
import { rowsOf, serviceOver } from '@valise/test-support/services'
import { sql } from 'kysely'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import type { AccessPolicy, Grants, Schema } from '../index.js'

const SETUP = `
  create table vault (id int primary key);
  create table team (id int primary key, name text);
  create table staff (id int primary key, name text, owner text, grade numeric, salary int unique,
    team_id int references team, vault_id int references vault, boss_salary int references staff (salary));
  insert into team values (1, 'Sales');
  insert into staff values (1, 'Ann', 'ann', 0, 100, 1), (2, 'Bo', 'bo', 1e100000, 200, 1);`

const id = { name: 'id', dataType: 'Integer', inPrimaryKey: true } as const
const extra: Partial<Schema> = {
  tables: [
    { name: 'backstage', source: { table: 'team' }, fields: [id], isPublic: false },
    {
      name: 'twice',
      sql: 'select id, owner from staff where {WHERE} union all select id + 10, owner from staff',
      fields: [id, { name: 'owner', dataType: 'WideString' }],
      rules: { shared: 'function onNewRow() {}', server: '// salary' },
    },
  ],
  commands: [
    { name: 'ping', sql: 'select salary from staff' },
    { name: 'purge_vault', sql: 'delete from vault' },
    { name: 'backstage', sql: 'select 1', isPublic: false },
  ],
}

const own = where('owner', '=', 'ann')
const clerk: Grants = {
  tables: {
    team: 'read',
    staff: {
      read: true,
      insert: true,
      update: true,
      hidden: ['salary', 'boss_salary'],
      readOnly: ['grade'],
      where: own,
    },
    twice: { read: true, where: own },
  },
  commands: ['ping'],
}

let database: TestDatabase
beforeAll(async () => void (database = await postgres.open(SETUP)))
afterAll(() => database.close())

async function granted(grants: Grants, policy?: Partial<AccessPolicy>) {
  const { service, log } = await serviceOver(database, {
    extra,
    access: { grants: () => grants, ...policy },
  })
  const transport = service.transport({ userId: 'ann' })
  const read = (request: TableRequest) => rowsOf(transport.getData([request]))
  return { service, log, transport, read }
}

/** All that a client learns from a refusal, with the name that it asked for taken out. */
const told = (attempt: Promise<unknown>, name: string) =>
  attempt.then(
    () => expect.unreachable(),
    ({ code, message, details }) => JSON.stringify([code, message, details]).replaceAll(name, '…'),
  )

it('denies whatever is not granted', async () => {
  for (const grants of [{}, { tables: { staff: false, team: {} } }, undefined] as Grants[]) {
    const { transport, read, service } = await granted(grants)
    expect(await transport.getSchema()).toEqual({ tables: [], relationships: [], commands: [] })
    await expect(read({ name: 'team' })).rejects.toMatchObject({ code: 'unknown-table' })
    await expect(transport.executeCommand('ping')).rejects.toMatchObject({
      code: 'unknown-command',
    })
    await expect(service.authenticate(new Request('http://localhost'))).rejects.toMatchObject({
      code: 'unauthenticated',
    })
    await expect(service.login('User=ann')).rejects.toMatchObject({ code: 'unauthenticated' })
  }
})

it('keeps what is not public even from a caller with every right', async () => {
  const { transport, read } = await granted({ tables: 'all', commands: 'all' })
  expect(JSON.stringify(await transport.getSchema())).not.toContain('backstage')
  await expect(read({ name: 'backstage' })).rejects.toMatchObject({ code: 'unknown-table' })
  await expect(transport.executeCommand('backstage')).rejects.toMatchObject({
    code: 'unknown-command',
  })
})

it('shows a schema with no trace of hidden fields, tables, SQL or server rules', async () => {
  const { transport } = await granted(clerk)
  const schema = await transport.getSchema()
  expect(JSON.stringify(schema)).not.toMatch(/salary|"vault"|purge|select|source/)
  expect(schema.relationships).toMatchObject([{ masterTable: 'team', detailTable: 'staff' }])
  expect(schema.commands).toEqual([{ name: 'ping' }])
  const table = (name: string) => schema.tables.find((found) => found.name === name)!
  expect(table('team').readOnly).toBe(true)
  expect(table('twice').rules).toEqual({ shared: 'function onNewRow() {}' })
  expect(table('staff').fields.filter((field) => field.readOnly)).toMatchObject([{ name: 'grade' }])
  expect(await transport.getSchema({ tables: ['twice'] })).toMatchObject({
    tables: [{ name: 'twice' }],
    relationships: [],
  })
})

it('answers for what is hidden exactly as for what does not exist', async () => {
  const { transport, read } = await granted(clerk)
  const probes: [string, (name: string) => Promise<unknown>][] = [
    ['salary', (name) => read({ name: 'staff', select: [name] })],
    ['salary', (name) => read({ name: 'staff', orderBy: name })],
    ['salary', (name) => read({ name: 'staff', where: where(name, '>', 5) })],
    [
      'salary',
      (name) =>
        read({ name: 'staff', where: where(where.compute(where.field(name), '+', 1), '>', 5) }),
    ],
    ['vault"', (name) => read({ name: name.replace('"', '') })],
    ['vault"', (name) => transport.getSchema({ tables: [name.replace('"', '')] })],
    ['purge_vault', (name) => transport.executeCommand(name)],
  ]
  for (const [hidden, probe] of probes) {
    expect(await told(probe(hidden), hidden.replace('"', ''))).toBe(
      await told(probe('absent'), 'absent'),
    )
  }
  expect(await told(read({ name: 'staff', select: ['absent'] }), 'absent')).not.toContain('salary')
})

it('binds every read by the row filter', async () => {
  const { read } = await granted(clerk)
  const anyone = where.or(where('id', '>', 0), where('owner', '=', 'bo'))
  expect(await read({ name: 'staff', where: anyone })).toEqual([[1, 'Ann', 'ann', '0', 1, null]])
  expect(await read({ name: 'twice', where: anyone })).toEqual([
    [1, 'ann'],
    [11, 'ann'],
  ])
})

it("raises no error for a condition that fails only on somebody else's row", async () => {
  const overflow = where(where.compute(where.field('grade'), '*', where.field('grade')), '>=', 0)
  // Dear enough that the planner would rather test the caller's condition first.
  const filter = where.or(...Array.from({ length: 20 }, (_, n) => where('salary', '=', 100 - n)))
  const open = await granted({ tables: 'read' })
  await expect(open.read({ name: 'staff', where: overflow })).rejects.toMatchObject({
    code: 'invalid-value',
  })
  const { read } = await granted({
    tables: { staff: { read: true, hidden: ['salary'], where: filter } },
  })
  expect(await read({ name: 'staff', select: ['id'], where: overflow })).toEqual([[1]])
})

it('lets a caller insert into a table that they cannot read', async () => {
  const { transport, read } = await granted({ tables: { team: { insert: true } } })
  expect((await transport.getSchema()).tables).toMatchObject([{ name: 'team' }])
  await expect(read({ name: 'team' })).rejects.toMatchObject({ code: 'forbidden' })
})

it('makes a table read-only when its key is hidden', async () => {
  const { transport } = await granted({
    tables: { team: { read: true, update: true, hidden: ['id'] } },
  })
  expect((await transport.getSchema()).tables).toMatchObject([
    { readOnly: true, fields: [{ name: 'name' }] },
  ])
})

it.each([
  { read: true, hidden: ['salry'] },
  { read: true, hidden: 'salary' },
  { read: true, hiden: ['salary'] },
  { read: true, where: where('ownr', '=', 'ann') },
  { read: true, where: { op: '=', left: { field: 'owner' }, right: { value: undefined } } },
  { read: true, where: where('owner', '=', where.parameter('who')) },
  { read: true, where: null },
  { update: true },
  'write',
])('shows nothing under the faulty grant %j, and logs why', async (staff) => {
  const { read, log } = await granted({ tables: { staff } } as Grants)
  const error = await read({ name: 'staff', parameters: { who: 'bo' } }).catch((thrown) => thrown)
  expect(error.code).toBe('internal-error')
  expect(error.message).not.toContain('salary')
  expect(log).toMatchObject([{ level: 'error', error: { code: 'invalid-policy' } }])
})

it('refuses a policy with a misspelt member, and takes any instance of a class', async () => {
  await expect(granted({}, Object({ onTransation() {} }))).rejects.toMatchObject({
    code: 'invalid-option',
    message: expect.stringContaining('"onTransation"'),
  })
  class Policy {
    readonly tables = 'read'
    grants = (): Grants => ({ tables: this.tables })
  }
  const { service } = await serviceOver(database, { access: new Policy() })
  expect((await service.transport({ userId: 'ann' }).getSchema()).tables).toHaveLength(3)
})

it('shows nothing when a session lacks the value that its row filter needs', async () => {
  const { read } = await granted(
    {},
    {
      grants: ({ shop }) => ({
        tables: { staff: { read: true, where: where('owner', '=', shop as string) } },
      }),
    },
  )
  await expect(read({ name: 'staff' })).rejects.toMatchObject({ code: 'internal-error' })
})

it('holds writes to the grant', async () => {
  const { transport } = await granted(clerk)
  const update = async (field: string, row: number, from: string, to: string) => {
    const change = {
      type: 'update',
      recordId: 1,
      status: 'pending',
      message: '',
      oldValues: [row, from],
      newValues: [row, to],
    } as const
    const delta: Delta = {
      name: 'staff',
      fields: [id, { name: field, dataType: 'WideString' }],
      keyFields: ['id'],
      changes: [change],
    }
    const [reply] = await transport.updateData({ deltas: [delta] })
    expect(reply!.fields.map(({ name }) => name)).not.toContain('salary')
    return reply!.changes[0]!
  }
  expect(await update('name', 1, 'stale', 'Anne')).toMatchObject({
    failure: { code: 'conflict' },
    newValues: [1, 'Ann', 'ann', '0', 1, null],
  })
  expect(await update('name', 2, 'Bo', 'Bob')).toMatchObject({
    failure: { code: 'conflict', gone: true },
  })
  expect(await update('owner', 1, 'ann', 'bo')).toMatchObject({ failure: { code: 'forbidden' } })
  expect(await update('grade', 1, '0', '9')).toMatchObject({ failure: { code: 'forbidden' } })
  expect(await told(update('salary', 1, '100', '9'), 'salary')).toBe(
    await told(update('absent', 1, '100', '9'), 'absent'),
  )
})

it("works with PostgreSQL's row-level security, and leaves nothing on the connection", async () => {
  const role = `clerk_${randomUUID().slice(0, 8)}`
  await sql
    .raw(
      `create role ${role}; grant select (id, name, owner) on staff to ${role};
    alter table staff enable row level security;
    create policy own on staff using (owner = current_setting('app.user'))`,
    )
    .execute(database.db)
  onTestFinished(
    async () =>
      void (await sql.raw(`drop owned by ${role}; drop role ${role}`).execute(database.db)),
  )
  const { service } = await granted(
    { tables: 'read' },
    {
      onTransaction: (transaction, { userId }) =>
        sql`select set_config('role', ${role}, true), set_config('app.user', ${userId}, true)`.execute(
          transaction,
        ),
    },
  )
  const names = (userId: string, name = 'staff') =>
    rowsOf(service.transport({ userId }).getData([{ name, select: ['id', 'name'], cursor: '' }]))
  expect(await names('ann')).toEqual([[1, 'Ann']])
  expect(await names('bo')).toEqual([[2, 'Bo']])
  await expect(names('bo', 'team')).rejects.toMatchObject({ code: 'forbidden' })
  expect((await sql`select from staff`.execute(database.db)).rows).toHaveLength(2)
})

it('logs in by name and password, or by a login string', async () => {
  const { service } = await granted(
    {},
    {
      login: ({ userName, password, parameters }) =>
        password === 'a;"b"=' ? { userId: userName, shop: parameters.shop ?? null } : undefined,
    },
  )
  service.on('afterLogin', (event) => (event.session = { ...event.session, roles: ['clerk'] }))
  expect(await service.login({ userName: 'ann', password: 'a;"b"=' })).toEqual({
    userId: 'ann',
    shop: null,
    roles: ['clerk'],
  })
  expect(await service.login('User Id=bo; Password="a;""b""=";Shop=7;')).toMatchObject({
    userId: 'bo',
    shop: '7',
  })
  await expect(service.login('User=ann;Password=a')).rejects.toMatchObject({
    code: 'unauthenticated',
  })
})
