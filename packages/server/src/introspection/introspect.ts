import { ValiseError, type Schema, type TableSchema } from '@valise/protocol'
import { checkOptionNames } from '@valise/protocol/internal'
import type { Kysely } from 'kysely'
import { databaseUnavailable } from '../database/database-unavailable.js'
import { describeRelationships } from './describe-relationships.js'
import { describeTable } from './describe-table.js'
import { readCatalog, type CatalogRelation } from './read-catalog.js'

/** Which of a database's tables `introspect` describes, and under what names. */
export interface IntrospectOptions {
  /** Only the tables of these database schemas. */
  readonly schemas?: readonly string[]
  /** Only these tables, by the names that they get: `invoice`, `sales.order`. */
  readonly tables?: readonly string[]
  /** The database schema whose tables go by their bare names. `public` by default. */
  readonly defaultSchema?: string
}

/**
 * Describes every table and view that the connection's role can read, and the foreign keys between
 * them. One outside the default schema is named `schema.table`. Partitions, extensions' own tables
 * and the `valise` schema are left out. Rejects with `invalid-option`, `database-unavailable`, or
 * `unknown-table` when an option names something that is not there.
 */
export async function introspect<DB>(
  db: Kysely<DB>,
  options: IntrospectOptions = {},
): Promise<Schema> {
  checkOptions(options)
  const catalog = await readCatalog(db).catch((error: unknown) => {
    throw databaseUnavailable(error) ?? error
  })
  const tables = new Map<string, TableSchema>()
  for (const [name, relation] of byName(catalog.relations, options.defaultSchema ?? 'public')) {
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

/** A slip in a filter would otherwise expose every table. */
function checkOptions(options: IntrospectOptions): void {
  checkOptionNames(options, ['schemas', 'tables', 'defaultSchema'])
  for (const option of ['schemas', 'tables'] as const) {
    if (options[option] === undefined || Array.isArray(options[option])) continue
    throw new ValiseError('invalid-option', `The option "${option}" takes an array of names.`)
  }
}

/** A bare name may itself be `sales.order`. Bare names come first, so that they are never changed. */
function byName(
  relations: readonly CatalogRelation[],
  defaultSchema: string,
): Map<string, CatalogRelation> {
  const bare = relations.filter(({ schema }) => schema === defaultSchema)
  const named = new Map(bare.map((relation) => [relation.name, relation]))
  for (const relation of relations) {
    const { schema, name } = relation
    if (schema === defaultSchema) continue
    let free = `${schema}.${name}`
    if (named.has(free)) free = `"${schema}"."${name}"`
    while (named.has(free)) free += '_'
    named.set(free, relation)
  }
  return named
}

function checkAllFound(
  found: readonly TableSchema[],
  { schemas = [], tables = [], defaultSchema }: IntrospectOptions,
  relations: readonly CatalogRelation[],
): void {
  const advice = "Check the name, and the privileges of the connection's role."
  const schema = schemas
    .concat(defaultSchema ?? [])
    .find((name) => !relations.some((relation) => relation.schema === name))
  if (schema !== undefined) {
    throw new ValiseError('unknown-table', `Found no table in the schema "${schema}". ${advice}`)
  }
  const table = tables.find((name) => !found.some((candidate) => candidate.name === name))
  if (table !== undefined) {
    throw new ValiseError('unknown-table', `Found no table "${table}". ${advice}`, { table })
  }
}
