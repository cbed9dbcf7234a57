import type { DataType, Field, TableSchema } from '@valise/protocol'
import { describeType } from './describe-type.js'
import type { Catalog, CatalogRelation } from './read-catalog.js'

const COUNTED_TYPES: Partial<Record<DataType, DataType>> = {
  SmallInt: 'AutoInc',
  Integer: 'AutoInc',
  LargeInt: 'LargeAutoInc',
}

const KEYLESS_KINDS: Partial<Record<CatalogRelation['kind'], string>> = {
  v: 'view',
  m: 'materialized view',
  f: 'foreign table',
}

/** A relation as a table of the schema, under the given name. */
export function describeTable(
  name: string,
  relation: CatalogRelation,
  catalog: Catalog,
): TableSchema {
  const columns = new Map(relation.columns.map((column) => [column.name, column]))
  const keys = relation.keys
    .map((key) => key.columns)
    .filter((key) => key.every((column) => columns.has(column)))
  // A unique key with no NULLs finds a row as well as a primary key, which comes first, does.
  const primaryKey = keys.find((key) => key.every((column) => columns.get(column)!.notNull))
  const uniqueKeys = distinct(keys).filter((key) => !primaryKey || !sameSet(key, primaryKey))
  const readOnlyReason = whyReadOnly(relation, primaryKey !== undefined)
  const references = catalog.foreignKeys
    .filter(({ detail }) => detail === relation.id)
    .flatMap(({ detailColumns }) => detailColumns)

  const fields = relation.columns.map((column): Field => {
    const type = describeType(column, catalog.moneyScale)
    // An auto-increment field takes no value from the caller, which a foreign key must.
    const counted = column.counted && (column.generated || !references.includes(column.name))
    const filled = column.hasDefault || (column.notNull && relation.hasInsertTrigger)
    return {
      name: column.name,
      ...type,
      dataType: (counted && COUNTED_TYPES[type.dataType]) || type.dataType,
      databaseType: column.type,
      ...(primaryKey?.includes(column.name) && { inPrimaryKey: true }),
      ...(column.notNull && { required: true }),
      ...(filled && { hasDefault: true }),
      ...((column.generated || (relation.writable && !column.writable)) && { readOnly: true }),
      ...(column.comment !== null && { description: column.comment }),
    }
  })
  return {
    name,
    ...(relation.comment !== null && { description: relation.comment }),
    source: { schema: relation.schema, table: relation.name },
    ...(readOnlyReason !== undefined && { readOnly: true, readOnlyReason }),
    fields,
    ...(uniqueKeys.length > 0 && { uniqueKeys }),
  }
}

function whyReadOnly(relation: CatalogRelation, hasKey: boolean): string | undefined {
  const kind = KEYLESS_KINDS[relation.kind]
  if (kind) return `It is a ${kind}, so it has no primary key to find a row by.`
  if (!relation.writable) return "The server's database role may only read it."
  if (hasKey) return undefined
  return relation.keys.some(({ primary }) => primary)
    ? "The server's database role may not read its primary key."
    : 'It has no primary key, so a changed row could not be found again.'
}

function distinct(keys: readonly (readonly string[])[]): (readonly string[])[] {
  return keys.filter((key, at) => keys.findIndex((other) => sameSet(key, other)) === at)
}

function sameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name))
}
