import { ValiseError, type Schema, type TableSchema } from '@valise/protocol'
import type { Kysely } from 'kysely'
import { databaseUnavailable } from '../database/database-unavailable.js'
import { describeRelationships } from './describe-relationships.js'
import { describeTable } from './describe-table.js'
import { readCatalog, type CatalogRelation } from './read-catalog.js'

/** Which of a database's tables `introspect` describes. */
export interface IntrospectOptions {
  /** Only the tables of these database schemas. */
  readonly schemas?: readonly string[]
  /** Only these tables, by the names that they get: `invoice`, `sales.order`. */
  readonly tables?: readonly string[]
}

/**
 * Describes every table and view that the connection's role can read, and the foreign keys between
 * them. One outside `public` is named `schema.table`. Partitions, extensions' own tables and the
 * `valise` schema are left out. Rejects with `database-unavailable`, or with `unknown-table` when an
 * option names something that is not there.
 */
export async function introspect<DB>(
  db: Kysely<DB>,
  options: IntrospectOptions = {},
): Promise<Schema> {
  const catalog = await readCatalog(db).catch((error: unknown) => {
    throw databaseUnavailable(error) ?? error
  })
  const names = new Set<string>()
  const tables = new Map<string, TableSchema>()
  for (const relation of catalog.relations) {
    const name = freeName(relation, names)
    names.add(name)
    const wanted =
      options.schemas?.includes(relation.schema) !== false &&
      options.tables?.includes(name) !== false
    if (wanted && relation.columns.length > 0) {
      tables.set(relation.id, describeTable(name, relation, catalog))
    }
  }
  checkAllFound([...tables.values()], options, catalog.relations)
  return {
    tables: [...tables.values()],
    relationships: describeRelationships(catalog.foreignKeys, tables),
  }
}

/** A table of `public` may itself be called `sales.order`. It comes first, and keeps that name. */
function freeName({ schema, name }: CatalogRelation, taken: ReadonlySet<string>): string {
  let free = schema === 'public' ? name : `${schema}.${name}`
  if (taken.has(free)) free = `"${schema}"."${name}"`
  while (taken.has(free)) free += '_'
  return free
}

function checkAllFound(
  found: readonly TableSchema[],
  { schemas = [], tables = [] }: IntrospectOptions,
  relations: readonly CatalogRelation[],
): void {
  const advice = "Check the name, and the privileges of the connection's role."
  const schema = schemas.find((name) => !relations.some((relation) => relation.schema === name))
  if (schema !== undefined) {
    throw new ValiseError('unknown-table', `Found no table in the schema "${schema}". ${advice}`)
  }
  const table = tables.find((name) => !found.some((candidate) => candidate.name === name))
  if (table !== undefined) {
    throw new ValiseError('unknown-table', `Found no table "${table}". ${advice}`, { table })
  }
}
