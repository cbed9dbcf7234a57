import { DataTable, type AnyDataTable } from '@valise/datatable'
import { ValiseError } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'

const turns = new WeakMap<DataTable, Promise<unknown>>()

/**
 * Runs an exchange with the server once the tables' earlier ones are over, and at once if there are
 * none, so that `applyChanges` sends the changes that there were when it was called.
 */
export async function inTurn<T>(tables: readonly DataTable[], work: () => Promise<T>): Promise<T> {
  const earlier = tables.flatMap((table) => turns.get(table) ?? [])
  let end = (): void => {}
  const turn = new Promise<void>((resolve) => (end = resolve))
  for (const table of tables) turns.set(table, turn)
  try {
    if (earlier.length > 0) await Promise.all(earlier)
    return await work()
  } finally {
    for (const table of tables) if (turns.get(table) === turn) turns.delete(table)
    end()
  }
}

/** A caller's table or tables as a list in which no name comes twice. */
export function tableList(given: AnyDataTable | readonly AnyDataTable[]): DataTable[] {
  const tables = [...new Set<unknown>([given].flat())].map((table) => {
    if (table instanceof DataTable) return table as DataTable
    throw new ValiseError(
      'invalid-option',
      `Expected a DataTable, and got ${describeValue(table)}.`,
    )
  })
  requireDistinct(tables)
  return tables
}

export function requireDistinct(tables: readonly { readonly name: string }[]): void {
  const twice = tables.find(({ name }, at) => tables.findIndex((other) => other.name === name) < at)
  if (!twice) return
  const message = `Table "${twice.name}" is given twice. One request takes each table once.`
  throw new ValiseError('invalid-request', message, { table: twice.name })
}
