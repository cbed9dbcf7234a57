import { installRules, loadRules } from '@valise/briefcase/internal'
import type { DataTable } from '@valise/datatable'
import { change, type TableDescription } from '@valise/datatable/internal'
import type { Schema } from '@valise/protocol'

/** Loads what `describeTables` will need to run the tables' rules. */
export function loadRulesOf(tables: readonly DataTable[], schema: Schema): Promise<void> {
  return loadRules(tables.map(({ name }) => descriptionIn(schema, name)))
}

/** Gives each table what the schema says of it, which its briefcase will keep for use offline. */
export function describeTables(tables: readonly DataTable[], schema: Schema): void {
  for (const { core } of tables) {
    const description = descriptionIn(schema, core.name)
    if (JSON.stringify(description) === JSON.stringify(core.origin.description)) continue
    change([core], () => {
      core.origin.description = description
      core.touch()
    })
  }
  installRules(tables)
}

function descriptionIn(schema: Schema, name: string): TableDescription {
  const table = schema.tables.find((each) => each.name === name)
  const scripts = [
    { name: 'schema', source: schema.rules?.shared ?? '' },
    { name, source: table?.rules?.shared ?? '' },
  ]
  return {
    relationships: (schema.relationships ?? []).filter(
      ({ masterTable, detailTable }) => masterTable === name || detailTable === name,
    ),
    rules: scripts.filter(({ source }) => source !== ''),
    readOnly: table?.readOnly === true,
  }
}
