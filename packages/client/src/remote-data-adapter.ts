import type { AnyDataTable, DataTable } from '@valise/datatable'
import type {
  CallOptions,
  CommandResult,
  Schema,
  TableQuery,
  TableRequest,
  Transport,
} from '@valise/protocol'
import { applyChanges, type ApplyOptions, type ApplyResult } from './apply/apply-changes.js'
import { plainKeeper } from './apply/keeper.js'
import { openTransport, type AdapterOptions } from './connection.js'
import { describeTables, loadRulesOf } from './fetch/describe-tables.js'
import { fetchTables, tableRequests } from './fetch/fetch-tables.js'
import { refreshTables } from './fetch/refresh-tables.js'
import { inTurn, tableList } from './table-turns.js'
import type { AnyTables, TableName, TableOf, TableSpec, TableTypes } from './table-types.js'

/**
 * Fetches tables from a data service and sends their changes back. It keeps no state, so any
 * adapter can go on with tables that another fetched. `Tables` is what `valise codegen` writes.
 */
export class RemoteDataAdapter<Tables extends TableTypes<Tables> = AnyTables> {
  /** @internal */
  readonly transport: Transport

  constructor(url: string | URL, options: AdapterOptions = {}) {
    this.transport = openTransport(url, options)
  }

  /** The tables, relationships and commands that this caller may see. */
  getSchema(options?: CallOptions): Promise<Schema> {
    return this.transport.getSchema(options)
  }

  getTable<
    Name extends TableName<Tables>,
    const Query extends TableQuery<Tables[Name]['row']> = TableQuery<Tables[Name]['row']>,
  >(
    name: Name,
    query?: Query & TableQuery<Tables[Name]['row']>,
    options?: CallOptions,
  ): Promise<TableOf<Tables, Query & { name: Name }>>
  /** With no generated types, the row type can be given by hand. */
  getTable<Row extends object>(
    name: string extends keyof Tables ? string : never,
    query?: TableQuery<Row>,
    options?: CallOptions,
  ): Promise<DataTable<Row>>
  async getTable(name: string, query?: object, options: CallOptions = {}): Promise<AnyDataTable> {
    const [table] = await fetchTables(this.transport, [{ ...query, name }], options)
    return table!
  }

  /** Fetches several tables from one snapshot of the database. */
  async getTables<const Specs extends readonly TableSpec<Tables>[]>(
    specs: Specs,
    options: CallOptions = {},
  ): Promise<{ -readonly [At in keyof Specs]: TableOf<Tables, Specs[At]> }> {
    // Row types exist for the compiler alone.
    const requests = tableRequests(specs as readonly (string | TableRequest)[])
    return (await fetchTables(this.transport, requests, options)) as never
  }

  /**
   * Sends the tables' pending changes, and merges the answer into them. Resolves when the server has
   * answered, even to refuse. Rejects when it has not; calling again is then always safe.
   */
  async applyChanges(
    tables: AnyDataTable | readonly AnyDataTable[],
    options: ApplyOptions = {},
  ): Promise<ApplyResult> {
    return applyChanges(this.transport, tableList(tables), options)
  }

  /** Brings in what changed on the server. Pending edits and row objects stay. */
  async refresh(
    tables: AnyDataTable | readonly AnyDataTable[],
    options: CallOptions = {},
  ): Promise<void> {
    const list = tableList(tables)
    if (list.length === 0) return
    await inTurn(list, async () => {
      const schema = await this.transport.getSchema({
        ...options,
        tables: list.map(({ name }) => name),
      })
      await loadRulesOf(list, schema)
      await refreshTables(this.transport, list, plainKeeper(), options)
      describeTables(list, schema)
    })
  }

  /** Runs a command of the schema. Unlike a batch, it is never sent twice. */
  executeCommand(
    name: string,
    parameters?: TableQuery['parameters'],
    options?: CallOptions,
  ): Promise<CommandResult> {
    return this.transport.executeCommand(name, parameters, options)
  }
}
