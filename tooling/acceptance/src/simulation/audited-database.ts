import type { TestDatabase } from '@valise/test-support/databases'
import { sql } from 'kysely'

export const TABLES = ['orders', 'lines', 'remarks'] as const
/** The fields that users edit. Every value that they write is unique in its run. */
export const FIELDS = ['a', 'b'] as const
export type EditedField = (typeof FIELDS)[number]

/** `token` names a row for good, and `master` is the token of the row that it was put under. */
export type Marks = Readonly<Record<'token' | EditedField, string> & { master: string | null }>

/** One committed write to a row. `under` is the token of the row that its foreign key led to. */
export interface AuditEntry {
  readonly before: Marks | null
  readonly after: Marks | null
  readonly under: string | null
}

// Tokens have no unique index, which would stop the very doubling that the audit is there to show.
const MARKS = `token text not null, master text, a text not null check (a not like '%!'), b text not null`

const audited = (table: string, master: string): string => `
  create function audit_${table}() returns trigger language plpgsql as $$ begin
    insert into audit (before, after, under) values (to_jsonb(old), to_jsonb(new), (${master}));
    return null;
  end $$;
  create trigger audit after insert or update or delete on ${table}
    for each row execute function audit_${table}();`

export const SETUP = `
  create table orders (id serial primary key, parent_id integer references orders, ${MARKS});
  create table lines (
    order_id integer references orders, position integer, ${MARKS}, primary key (order_id, position));
  create table remarks (
    id bigint generated always as identity primary key,
    order_id integer not null, position integer not null, ${MARKS},
    foreign key (order_id, position) references lines);
  create table audit (at serial, before jsonb, after jsonb, under text);
  ${audited('orders', 'select token from orders where id = new.parent_id')}
  ${audited('lines', 'select token from orders where id = new.order_id')}
  ${audited('remarks', 'select token from lines where (order_id, position) = (new.order_id, new.position)')}`

/** Puts back the rows that every run starts with, and empties the audit. */
export async function reset({ db }: TestDatabase): Promise<void> {
  await sql`
    delete from remarks; delete from lines; delete from orders;
    insert into orders (token, a, b) select 'o' || n, 'oa' || n, 'ob' || n from generate_series(1, 4) n;
    insert into lines select id, 0, 'l' || token, token, 'l' || a, 'l' || b from orders where token < 'o3';
    delete from audit`.execute(db)
}

export async function readAudit({ db }: TestDatabase): Promise<AuditEntry[]> {
  return (await sql<AuditEntry>`select before, after, under from audit order by at`.execute(db))
    .rows
}

/** Every row of every table as a line of text, sorted. */
export async function readRows({ db }: TestDatabase): Promise<string[]> {
  const selects = TABLES.map((table) => `select '${table}' || t::text as line from ${table} t`)
  const { rows } = await sql.raw<{ line: string }>(selects.join(' union all ')).execute(db)
  return rows.map(({ line }) => line).sort()
}
