import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import type { RowSnapshot } from '@valise/datatable/internal'

/** The names of other tables that share an unanswered batch or a new master with these. */
export function relatedNames(tables: readonly DataTable[], briefcase: Briefcase): string[] {
  const names = new Set<string>()
  for (const { core } of tables) {
    const { batch, description } = core.origin
    for (const name of batch?.tables ?? []) names.add(name)
    const pending = core.store.pending()
    const hasNewRows = pending.some(isNewRow)
    const isTemporary = (field: string): boolean =>
      core.fields.has(field) &&
      pending.some(({ current }) => Number(current?.[core.fields.position(field)]) < 0)
    for (const { masterTable, detailTable, detailFields } of description.relationships ?? []) {
      if (masterTable === core.name && hasNewRows) names.add(detailTable)
      if (detailTable !== core.name || pending.length === 0) continue
      // A key that the user chose does not show that its row is new, but a held table does.
      const mayBeNew =
        detailFields.some(isTemporary) ||
        briefcase.heldTable(masterTable)?.core.store.pending().some(isNewRow)
      if (mayBeNew) names.add(masterTable)
    }
  }
  for (const { name } of tables) names.delete(name)
  return briefcase.tableNames.filter((name) => names.has(name))
}

function isNewRow({ original }: RowSnapshot): boolean {
  return original === null
}

/** Has the briefcase hold these tables, so that what an exchange does to them is saved. */
export async function holdTables(
  briefcase: Briefcase,
  names: readonly string[],
): Promise<DataTable[]> {
  const tables: DataTable[] = []
  for (const name of names) {
    const table = briefcase.heldTable(name) ?? (await briefcase.tableNamed(name))
    briefcase.addTable(table)
    tables.push(table)
  }
  return tables
}
