import type { Briefcase } from '@valise/briefcase'
import type { DataTable } from '@valise/datatable'
import { change } from '@valise/datatable/internal'
import type { TableRequest, Transport } from '@valise/protocol'
import { relatedNames } from '../apply/related-tables.js'
import { fetchTables, makeSiblings, storedQuery } from '../fetch/fetch-tables.js'

/**
 * The tables that were asked for, then any that share an unanswered batch or a temporary key with
 * them, all held by the briefcase. Only those that it does not have are fetched.
 */
export async function openTables(
  transport: Transport,
  briefcase: Briefcase,
  requests: readonly TableRequest[],
): Promise<DataTable[]> {
  const missing = requests.filter(({ name }) => !briefcase.tableNames.includes(name))
  const fetched = await fetchTables(transport, missing, {})
  const tables = new Map<string, DataTable>()
  const names = new Set(requests.map(({ name }) => name))
  // Another tab may save meanwhile, and its batch may bring in more tables.
  do {
    for (const name of names) {
      const table =
        briefcase.heldTable(name) ??
        (briefcase.tableNames.includes(name)
          ? await briefcase.tableNamed(name)
          : fetched.find((each) => each.name === name)!)
      briefcase.addTable(table)
      tables.set(name, table)
      for (const other of relatedNames([table], briefcase)) names.add(other)
    }
  } while (await briefcase.catchUp())

  for (const request of requests) {
    const { core } = tables.get(request.name)!
    const query = storedQuery(request)
    if (JSON.stringify(query) === JSON.stringify(core.origin.query)) continue
    // The cursor describes rows, not the query, so the next refresh makes up the difference.
    change([core], () => {
      core.origin.query = query
      core.touch()
    })
  }
  makeSiblings([...tables.values()])
  for (const { core } of tables.values()) core.log.enabled = true
  return [...tables.values()]
}
