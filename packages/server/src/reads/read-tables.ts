import type { ProcessingContext } from '@valise/business-processor'
import { raiseOn } from '@valise/business-processor/internal'
import { ValiseError, type TableQuery, type TableRequest } from '@valise/protocol'
import type { TableRights } from '../access/table-rights.js'
import type { Call } from '../service/call.js'
import { inTransaction } from '../service/in-transaction.js'
import { refusing } from '../service/refusing.js'
import { parseTableRequests } from './parse-table-requests.js'
import { ReadBudget } from './read-budget.js'
import { rowSource } from './row-source.js'
import { Selection } from './selection.js'
import { TableReader } from './table-reader.js'
import type { TableSink } from './table-sink.js'

/** Reads tables from one snapshot into a sink, whose contents count only if this resolves. */
export async function readTables<S>(call: Call<S>, input: unknown, sink: TableSink): Promise<void> {
  const requests = parseTableRequests(input, call.limits)
  for (const { name } of requests) {
    if (!call.rights.table(name).read) throw forbidden(name)
  }
  await inTransaction(call, 'repeatable read', async (context) => {
    const db = context.transaction.withoutPlugins()
    const reading = { db, sink, budget: new ReadBudget(call.limits), signal: call.signal }
    await refusing(call.events.emitAsync('beforeGetData', { ...context, requests }))
    const rowCounts: number[] = []
    for (const request of requests) {
      const rights = call.rights.table(request.name)
      const query = await approvedQuery(call, context, rights, request)
      const selection = new Selection(rights, query, await rowSource(db, rights, query))
      rowCounts.push(await new TableReader(reading, selection).read(request.cursor))
    }
    await refusing(call.events.emitAsync('afterGetData', { ...context, requests, rowCounts }))
  })
}

/** The query as the table's handlers leave it. */
async function approvedQuery<S>(
  call: Call<S>,
  context: ProcessingContext<S>,
  { table }: TableRights,
  { name, cursor: _cursor, ...query }: TableRequest,
): Promise<TableQuery> {
  const events = raiseOn(call.processor(name))
  const access = { ...context, table, operation: 'read' as const, allowed: true }
  await refusing(events.emitAsync('validateDataTableAccess', access))
  if (!access.allowed) throw forbidden(name)
  if (!events.has('beforeGetTableData')) return query
  const event = { ...context, table, query }
  await refusing(events.emitAsync('beforeGetTableData', event))
  return event.query
}

function forbidden(table: string): ValiseError {
  return new ValiseError('forbidden', `You may not read "${table}".`, { table })
}
