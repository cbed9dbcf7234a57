import type { Relationship, TableSchema } from '@valise/protocol'
import type { CatalogForeignKey } from './read-catalog.js'

/** The foreign keys whose both ends are among the tables, which are keyed by their relations' ids. */
export function describeRelationships(
  foreignKeys: readonly CatalogForeignKey[],
  tables: ReadonlyMap<string, TableSchema>,
): Relationship[] {
  const byName = new Map<string, Relationship>()
  const seen = new Set<string>()
  for (const key of foreignKeys) {
    const master = tables.get(key.master)
    const detail = tables.get(key.detail)
    if (!hasFields(master, key.masterColumns) || !hasFields(detail, key.detailColumns)) continue
    const ends = {
      masterTable: master.name,
      masterFields: key.masterColumns,
      detailTable: detail.name,
      detailFields: key.detailColumns,
    }
    // Each partition of a table may declare the same key.
    if (seen.has(JSON.stringify(ends))) continue
    seen.add(JSON.stringify(ends))
    // A constraint's name is unique only within its table.
    let { name } = key
    while (byName.has(name)) name = `${detail.name}.${name}`
    byName.set(name, { name, ...ends })
  }
  return [...byName.values()]
}

function hasFields(table: TableSchema | undefined, names: readonly string[]): table is TableSchema {
  return !!table && names.every((name) => table.fields.some((field) => field.name === name))
}
