import type { Command, Relationship, Rules, Schema, TableSchema } from '@valise/protocol'
import type { Rights } from './rights.js'
import type { TableRights } from './table-rights.js'

// Members are copied by name, so that whatever a schema gains later stays private until it is listed.

/** The schema as a caller sees it: all of it, or these tables and the relationships on them. */
export function visibleSchema(schema: Schema, rights: Rights, names?: readonly string[]): Schema {
  const tables = names ? [...new Set(names)].map((name) => rights.table(name)) : rights.tables
  const sees = (table: string, fields: readonly string[]): boolean => {
    const hidden = rights.findTable(table)?.hiddenFields
    return hidden !== undefined && !fields.some((field) => hidden.includes(field))
  }
  const wanted = ({ masterTable, detailTable }: Relationship): boolean =>
    !names || names.includes(masterTable) || names.includes(detailTable)
  return {
    tables: tables.map(visibleTable),
    relationships: (schema.relationships ?? []).filter(
      (link) =>
        wanted(link) &&
        sees(link.masterTable, link.masterFields) &&
        sees(link.detailTable, link.detailFields),
    ),
    commands: names ? [] : rights.commands.map(visibleCommand),
    ...sharedRules(schema.rules),
  }
}

function visibleTable(rights: TableRights): TableSchema {
  const { name, description, parameters, uniqueKeys, readOnly, readOnlyReason } = rights.table
  const writable = rights.insert || rights.update || rights.delete
  return {
    name,
    fields: rights.fields,
    ...(description !== undefined && { description }),
    ...(parameters && { parameters }),
    ...(uniqueKeys && {
      uniqueKeys: uniqueKeys.filter(
        (key) => !key.some((field) => rights.hiddenFields.includes(field)),
      ),
    }),
    ...(readOnly && { readOnly, ...(readOnlyReason !== undefined && { readOnlyReason }) }),
    ...(!writable && { readOnly: true, readOnlyReason: 'You may only read it.' }),
    ...sharedRules(rights.table.rules),
  }
}

function visibleCommand({ name, description, parameters }: Command): Command {
  return {
    name,
    ...(description !== undefined && { description }),
    ...(parameters && { parameters }),
  }
}

function sharedRules(rules?: Rules): { rules?: Rules } {
  return rules?.shared === undefined ? {} : { rules: { shared: rules.shared } }
}
