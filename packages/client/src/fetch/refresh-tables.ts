import type { DataTable } from '@valise/datatable'
import { change, cursorOf, refreshRows } from '@valise/datatable/internal'
import type { CallOptions, Transport } from '@valise/protocol'
import type { Keeper } from '../apply/keeper.js'

/**
 * Brings the tables up to one snapshot of the database. A table that moved on from its cursor while
 * the reply was on its way is asked for again. Call it in the tables' turn.
 */
export async function refreshTables(
  transport: Transport,
  tables: readonly DataTable[],
  keeper: Keeper,
  { signal }: CallOptions,
): Promise<void> {
  let cores = tables.map(({ core }) => core)
  while (cores.length > 0) {
    const requests = cores.map((core) => ({
      ...core.origin.query,
      name: core.name,
      cursor: cursorOf(core),
    }))
    const data = await transport.getData(requests, { signal })
    const asked = cores
    await keeper.commit(() =>
      change(asked, () => {
        cores = asked.filter((core, at) => !refreshRows(core, data[at]!, requests[at]!.cursor))
      }),
    )
  }
}
