import { sql, type Kysely, type RawBuilder } from 'kysely'
import type { Selection } from './selection.js'

export interface RowVersion {
  /** The text of a number that changes whenever the row does, and that a double holds exactly. */
  readonly text: RawBuilder<unknown>
  /** Says what the versions are, since those of one table mean nothing for another. */
  readonly kind: string
}

/**
 * A stored row's version is the transaction that wrote it, which no writer can avoid changing. Any
 * other row's is a hash of what is selected, so it tells nothing of a hidden field.
 */
export async function rowVersion(db: Kysely<unknown>, selection: Selection): Promise<RowVersion> {
  const oid = selection.table.sql === undefined && (await storedTable(db, selection))
  if (oid) return { text: sql`t.xmin::text`, kind: `xmin of ${oid}` }
  const row = sql.join(selection.fields.map((field) => selection.text(field)))
  return {
    text: sql`(hashtextextended(row(${row})::text collate "C", 0) >> 11)::text`,
    kind: 'hash',
  }
}

/** The table's id, if all its rows have an `xmin` that this role may read. */
async function storedTable(db: Kysely<unknown>, { table }: Selection): Promise<string | undefined> {
  const { schema = null, table: name } = table.source ?? { table: table.name }
  const { rows } = await sql<{ oid: string }>`
    select c.oid::text from pg_class c
    where c.oid = to_regclass(concat_ws('.', quote_ident(${schema}), quote_ident(${name})))
      and c.relkind in ('r', 'p')
      and has_table_privilege(c.oid, 'select')
      and not (c.relhassubclass and exists (
        select from pg_inherits i join pg_foreign_table f on f.ftrelid = i.inhrelid))`.execute(db)
  return rows[0]?.oid
}
