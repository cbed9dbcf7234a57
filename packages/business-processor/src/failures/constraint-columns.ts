import type { TableSchema } from '@valise/protocol'
import { columnName } from '../sql/index.js'
import type { Connection } from '../statements/connection.js'
import type { DatabaseError } from './database-error.js'

/** The columns that a constraint covers in one database table. */
export interface ConstraintSide {
  readonly schema: string
  readonly table: string
  readonly columns: readonly string[]
}

export interface ConstraintColumns {
  readonly own?: ConstraintSide
  /** What a foreign key refers to. */
  readonly referenced?: ConstraintSide
}

// A unique index that is no constraint is reported under the index's name. A partition is reported
// in place of its table.
const LOOK_UP = `
  with subject as (
    select c.oid from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where n.nspname = $1 and c.relname = $2
  ), side (name, relation, columns, rank) as (
    select 'own', conrelid, conkey, 0 from pg_constraint, subject s where conrelid = s.oid and conname = $3
    union all
    select 'referenced', confrelid, confkey, 0 from pg_constraint, subject s where conrelid = s.oid and conname = $3
    union all
    select 'own', indrelid, indkey::int2[], 1 from pg_index, pg_class i, subject s
    where indrelid = s.oid and i.oid = indexrelid and i.relname = $3
    union all
    select 'own', oid, null, 2 from subject
  )
  select side.name, n.nspname::text as schema, c.relname::text as table, array_to_json(array(
    select attname from unnest(columns) with ordinality as k(number, place)
    join pg_attribute on attrelid = relation and attnum = number order by place))::text as columns
  from side
  join pg_class c on c.oid = coalesce(pg_partition_root(relation), relation)
  join pg_namespace n on n.oid = c.relnamespace
  order by rank desc`

/** One constraint often fails for many rows of a request. */
const asked = new WeakMap<Connection, Map<string, ConstraintColumns>>()

/** Asks the catalogue, since an error's own words depend on the server's language. */
export async function constraintColumns(
  connection: Connection,
  { schema, table, constraint }: DatabaseError,
): Promise<ConstraintColumns> {
  if (schema === undefined || table === undefined) return {}
  const names = [schema, table, constraint ?? '']
  const known = asked.get(connection) ?? new Map<string, ConstraintColumns>()
  const key = names.join('\0')
  if (!known.has(key)) {
    const { rows } = await connection.query(LOOK_UP, names)
    const sides = rows.map(({ name, columns, ...side }) => [
      name,
      { ...side, columns: JSON.parse(`${columns}`) },
    ])
    asked.set(connection, known.set(key, Object.fromEntries(sides)))
  }
  return known.get(key)!
}

export function isOver(table: TableSchema, side: ConstraintSide | undefined): boolean {
  const { schema = side?.schema, table: name } = table.source ?? { table: table.name }
  return name === side?.table && schema === side.schema
}

/** The positions of the fields over those columns; none if it is another table. */
export function fieldsOver(table: TableSchema, side: ConstraintSide | undefined): number[] {
  if (!side || !isOver(table, side)) return []
  const positions = side.columns.map((name) =>
    table.fields.findIndex((f) => columnName(f) === name),
  )
  return positions.filter((at) => at >= 0)
}
