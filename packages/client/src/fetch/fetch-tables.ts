import { DataTable } from '@valise/datatable'
import { refreshRows } from '@valise/datatable/internal'
import type { CallOptions, TableQuery, TableRequest, Transport } from '@valise/protocol'
import { parametersToJson } from '@valise/protocol/internal'
import { requireDistinct } from '../table-turns.js'
import { describeTables, loadRulesOf } from './describe-tables.js'

export function tableRequests(specs: readonly (string | TableRequest)[]): TableRequest[] {
  const requests = specs.map((spec) => (typeof spec === 'string' ? { name: spec } : spec))
  requireDistinct(requests)
  return requests
}

/** A request's query as a briefcase can keep it. */
export function storedQuery({ name, cursor, parameters, ...query }: TableRequest): TableQuery {
  const json = parameters ? { ...query, parameters: parametersToJson(parameters) } : query
  return JSON.parse(JSON.stringify(json)) as TableQuery
}

export async function fetchTables(
  transport: Transport,
  requests: readonly TableRequest[],
  { signal }: CallOptions,
): Promise<DataTable[]> {
  if (requests.length === 0) return []
  const [data, schema] = await Promise.all([
    transport.getData(
      requests.map((request) => ({ ...request, cursor: '' })),
      { signal },
    ),
    transport.getSchema({ tables: requests.map(({ name }) => name), signal }),
  ])
  const tables = requests.map((request, at) => {
    const table = new DataTable({ name: request.name })
    table.core.origin.query = storedQuery(request)
    refreshRows(table.core, data[at]!, '')
    return table
  })
  await loadRulesOf(tables, schema)
  describeTables(tables, schema)
  makeSiblings(tables)
  return tables
}

/** Has the tables follow each other's keys, even when their changes are applied apart. */
export function makeSiblings(tables: readonly DataTable[]): void {
  const cores = tables.map(({ core }) => core)
  for (const { origin } of cores) origin.siblings = cores
}
