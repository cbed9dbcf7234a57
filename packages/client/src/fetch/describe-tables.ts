import type { DataTable } from '@valise/datatable'
import { change, type TableDescription } from '@valise/datatable/internal'
import type { Schema } from '@valise/protocol'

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
