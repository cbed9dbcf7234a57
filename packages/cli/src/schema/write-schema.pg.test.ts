import { readFileSync, writeFileSync } from 'node:fs'
import { introspect } from '@valise/server'
import { postgres } from '@valise/test-support/databases'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { scratch, valise } from '../../test/run-valise.js'

const SQL = String.raw`
  create type mood as enum ('new', 'it''s \ done', E'two\nlines');
  create table orders (
    id bigint generated always as identity primary key,
    status mood not null default 'new',
    total numeric(10, 2) not null,
    tax numeric generated always as (total / 5) stored,
    placed timestamptz,
    customer bigint not null,
    paid boolean not null default false,
    receipt bytea,
    extra jsonb);
  comment on table orders is E'Ends */ early?\nNo.';
  comment on column orders.total is 'With tax';
  create view big_orders as select id, total from orders;
  create table "Orders" (id serial primary key);
  create table "2 odd ""name"" '" (
    "__proto__" text primary key, "constructor" text, "toString" int, "a b" uuid, "1" real, "new" date);
  create table "__proto__" (code text primary key);
  create table "顧客" ("名前" text primary key);
  create table "?" (id int primary key);
  create schema sales;
  create table sales."order" (id int primary key, order_id bigint references orders)`

let database: Awaited<ReturnType<typeof postgres.open>>
beforeAll(async () => void (database = await postgres.open(SQL)))
afterAll(() => database.close())

test('codegen writes the types that row-types.test-d.ts compiles', async () => {
  const { out } = await valise('codegen', '--db', database.url)
  await expect(out).toMatchFileSnapshot('../../golden/tables.ts')
})

test.each(['schema.json', 'Shop.daSchema'])('%s says all that the database does', async (name) => {
  const path = scratch()(name)
  expect((await valise('schema', '--db', database.url, '--out', path)).code).toBe(0)
  const text = readFileSync(path, 'utf8')
  expect(text[0]).toBe(name === 'schema.json' ? '{' : '<')
  writeFileSync(path, `\uFEFF${text}`, 'utf16le')

  const { out } = await valise('schema', '--schema', path)
  expect(JSON.parse(out)).toEqual(await introspect(database.db))
  expect(await valise('codegen', '--schema', path)).toEqual(
    await valise('codegen', '--db', database.url),
  )
  expect((await valise('inspect', path, '--table', 'orders')).out).toMatch(
    /orders: 9 fields\n[^]*total +Decimal\(10, 2\) +required\n/,
  )
})

test('a configuration chooses and adjusts the tables, and hidden ones get no types', async () => {
  const path = scratch()('config.mjs')
  writeFileSync(
    path,
    `export default {
      db: '${database.url}',
      introspect: { tables: ['orders', 'big_orders'] },
      schema: ({ tables }) => ({ tables: tables.map((each) => ({ ...each, isPublic: !each.readOnly })) }),
    }`,
  )
  expect((await valise('codegen', '--config', path)).out).toMatch(/Tables {\n {2}orders: .*\n}/)
})

test('does not make a database in order to describe it', async () => {
  const result = await valise('schema', '--db', scratch()('typo'))
  expect(result).toMatchObject({ code: 2, err: expect.stringContaining('no database in') })
})
