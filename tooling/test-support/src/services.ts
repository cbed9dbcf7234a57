import type { TableData } from '@valise/protocol'
import { DataService, introspect, jsonLogger, type DataServiceOptions } from '@valise/server'
import type { Schema } from '@valise/server'
import type { TestDatabase } from './databases.js'

export interface TestService {
  readonly service: DataService
  /** Everything that the service has logged, parsed. */
  readonly log: Record<string, unknown>[]
}

/** An open service over a database's own tables and any `extra` ones, which logs to an array. */
export async function serviceOver(
  { db }: Pick<TestDatabase, 'db'>,
  { extra, ...options }: Partial<DataServiceOptions> & { extra?: Partial<Schema> } = {},
): Promise<TestService> {
  const found = options.schema ?? (await introspect(db))
  const schema = { ...found, ...extra, tables: [...found.tables, ...(extra?.tables ?? [])] }
  const log: Record<string, unknown>[] = []
  const logger = jsonLogger({ write: (line) => log.push(JSON.parse(line)) })
  return { service: new DataService({ db, access: 'open', logger, ...options, schema }), log }
}

/** The rows of the first table of a reply. */
export async function rowsOf(reply: Promise<TableData[]>): Promise<unknown[][]> {
  return [...(await reply)[0]!.dataset.rows()]
}
