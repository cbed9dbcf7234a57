import { sql, type Kysely } from 'kysely'

/** What the system catalog says about the relations that the current role can read. */
export interface Catalog {
  readonly relations: readonly CatalogRelation[]
  readonly foreignKeys: readonly CatalogForeignKey[]
  /** The places of an amount of money, which lc_monetary decides. */
  readonly moneyScale: number
}

export interface CatalogRelation {
  readonly id: string
  readonly schema: string
  readonly name: string
  /** A table, a partitioned table, a view, a materialized view or a foreign table. */
  readonly kind: 'r' | 'p' | 'v' | 'm' | 'f'
  readonly comment: string | null
  readonly writable: boolean
  readonly hasInsertTrigger: boolean
  readonly columns: readonly CatalogColumn[]
  /** The unique indexes over plain columns and all rows, the primary key's first. */
  readonly keys: readonly { readonly primary: boolean; readonly columns: readonly string[] }[]
}

export interface CatalogColumn {
  readonly name: string
  /** The type under any domains, as SQL: qualified, unless it is built in. */
  readonly type: string
  /** PostgreSQL's packed size of the type, or -1. */
  readonly modifier: number
  readonly labels: readonly string[] | null
  readonly notNull: boolean
  readonly hasDefault: boolean
  /** It is an identity, or its default is the next value of a sequence. */
  readonly counted: boolean
  /** It is `generated always`, as an identity or from an expression. */
  readonly generated: boolean
  readonly writable: boolean
  readonly comment: string | null
}

export interface CatalogForeignKey {
  readonly name: string
  readonly detail: string
  readonly detailColumns: readonly string[]
  readonly master: string
  readonly masterColumns: readonly string[]
}

/** Reads it all in one statement, so from one snapshot, and as text, so past any type parser. */
export async function readCatalog<DB>(db: Kysely<DB>): Promise<Catalog> {
  const { rows } = await sql<{ catalog: string }>`select json_build_object(
    'relations', to_json(array(${relations})),
    'foreignKeys', to_json(array(${foreignKeys})),
    'moneyScale', scale(0::money::numeric)
  )::text as catalog`.execute(db.withoutPlugins())
  return JSON.parse(rows[0]!.catalog)
}

const columnNames = (relation: string, numbers: string) => sql`array(
  select attname from unnest(${sql.raw(numbers)}) with ordinality as k (number, place)
  join pg_attribute on attrelid = ${sql.raw(relation)} and attnum = k.number
  order by k.place)`

// The limit inside makes each step a lookup by index, and not a scan of all types for each column.
const baseType = sql`
  with recursive chain (depth, type, modifier, not_null, has_default) as (
    select 0, a.atttypid, a.atttypmod, a.attnotnull, a.atthasdef
    union all
    select depth + 1, typbasetype, typtypmod, not_null or typnotnull,
      has_default or typdefaultbin is not null
    from chain, lateral (select * from pg_type where oid = chain.type and typtype = 'd' limit 1) d)
  select * from chain order by depth desc limit 1`

const typeName = sql`
  select case
      when e.typnamespace <> 'pg_catalog'::regnamespace
        then format('%s.%I', e.typnamespace::regnamespace, e.typname)
      when e.typname = 'char' then '"char"'
      else e.typname::text
    end || case when e.oid = t.oid then '' else '[]' end
  from pg_type e
  where e.oid = case when t.typinput = 'array_in'::regproc then t.typelem else t.oid end`

const columns = sql`
  select json_build_object(
    'name', a.attname,
    'type', (${typeName}),
    'modifier', base.modifier,
    'labels', (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = t.oid),
    'notNull', base.not_null,
    'hasDefault', base.has_default or a.attidentity <> '',
    'counted', a.attidentity <> '' or exists (
      select from pg_attrdef where adrelid = c.oid and adnum = a.attnum
        and pg_get_expr(adbin, adrelid) ~ '^nextval[(]''([^'']|'''')*''::regclass[)]$'),
    'generated', a.attidentity = 'a' or a.attgenerated <> '',
    'writable', has_column_privilege(c.oid, a.attnum, 'insert, update'),
    'comment', col_description(c.oid, a.attnum))
  from pg_attribute a
  cross join lateral (${baseType}) base
  join pg_type t on t.oid = base.type
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    and has_column_privilege(c.oid, a.attnum, 'select')
  order by a.attnum`

const keys = sql`
  select json_build_object(
    'primary', indisprimary,
    'columns', ${columnNames('c.oid', '(indkey::int2[])[:indnkeyatts - 1]')})
  from pg_index
  where indrelid = c.oid and indisunique and indisvalid and indpred is null and indexprs is null
  order by indisprimary desc, indnkeyatts, indexrelid`

// In tgtype, 1 is FOR EACH ROW, 2 is BEFORE and 4 is INSERT.
const relations = sql`
  select json_build_object(
    'id', c.oid::text,
    'schema', n.nspname,
    'name', c.relname,
    'kind', c.relkind,
    'comment', obj_description(c.oid, 'pg_class'),
    'writable', has_any_column_privilege(c.oid, 'insert, update') or has_table_privilege(c.oid, 'delete'),
    'hasInsertTrigger', c.oid in (
      select coalesce(pg_partition_root(tgrelid)::oid, tgrelid) from pg_trigger
      where tgtype & 7 = 7 and tgenabled in ('O', 'A')),
    'columns', to_json(array(${columns})),
    'keys', to_json(array(${keys})))
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
    and n.nspname !~ '^(pg_|information_schema$|valise$)'
    and has_schema_privilege(n.oid, 'usage') and has_any_column_privilege(c.oid, 'select')
    and not exists (
      select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
  order by n.nspname, c.relname`

// A key that was declared on a partition counts for the partitioned table.
const foreignKeys = sql`
  select json_build_object(
    'name', conname,
    'detail', coalesce(pg_partition_root(conrelid)::oid, conrelid)::text,
    'detailColumns', ${columnNames('conrelid', 'conkey')},
    'master', coalesce(pg_partition_root(confrelid)::oid, confrelid)::text,
    'masterColumns', ${columnNames('confrelid', 'confkey')})
  from pg_constraint
  where contype = 'f' and conparentid = 0
  order by conname, conrelid::regclass::text`
