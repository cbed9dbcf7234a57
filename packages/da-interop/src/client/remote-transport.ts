import {
  ValiseError,
  type Batch,
  type CallOptions,
  type CommandResult,
  type Delta,
  type Schema,
  type TableData,
  type TableQuery,
  type TableRequest,
  type Transport,
} from '@valise/protocol'
import { decodeValue, notApplied } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { invalidPacket } from '@valise/streamer/internal'
import { findNamed, spellingIn } from '../find-named.js'
import { fromDataParameters, toDataParameters } from '../rpc/data-parameters.js'
import type { Inputs, MethodName, Outputs } from '../rpc/methods.js'
import { Findings } from '../schema/findings.js'
import { schemaIn } from '../schema/read-da-schema.js'
import { LoginSession } from './login-session.js'
import { requestInfo } from './request-info.js'
import { RpcChannel, type AdapterConnection } from './rpc-channel.js'
import type { DataAbstractTransportOptions } from './transport-options.js'
import { readUpdateReply, writeUpdate } from './update-packets.js'

/** A Data Abstract server as a data service. */
export class RemoteTransport implements Transport {
  /** The protocol has no receipts. */
  readonly idempotent = false
  readonly #channel: RpcChannel
  readonly #session: LoginSession
  readonly #streamer: DataStreamer
  readonly #schema: Schema | undefined
  #lastFetched: Schema | undefined

  constructor(connection: AdapterConnection, options: DataAbstractTransportOptions) {
    this.#channel = new RpcChannel(connection, options)
    this.#session = new LoginSession(this.#channel, options.login)
    this.#streamer = connection.streamer
    this.#schema = options.schema
  }

  async getSchema(options: CallOptions & { tables?: readonly string[] } = {}): Promise<Schema> {
    const schema = this.#schema ?? (await this.#fetchSchema(options.signal))
    return options.tables ? narrowed(schema, options.tables) : schema
  }

  async getData(
    requests: readonly TableRequest[],
    { signal }: CallOptions = {},
  ): Promise<TableData[]> {
    const names = requests.map(({ name }) => name)
    const inputs = { aTableNameArray: names, aTableRequestInfoArray: requests.map(requestInfo) }
    const { Result: packet } = await this.#call('GetData', inputs, signal)
    if (!packet) throw invalidPacket('The reply to GetData has no packet.')
    const reader = this.#streamer.clone()
    await reader.initializeRead(packet)
    const tables = names.map((name) => ({ dataset: reader.readDataset(name) }))
    await reader.finalize()
    return tables
  }

  async updateData({ deltas }: Batch, { signal }: CallOptions = {}): Promise<Delta[]> {
    let aDelta: Uint8Array
    try {
      aDelta = await writeUpdate(this.#streamer, deltas)
    } catch (error) {
      throw error instanceof ValiseError ? notApplied(error) : error
    }
    const aTableNameArray = deltas.slice(0, 1).map(({ name }) => name)
    const { Result: packet } = await this.#session.once(
      () => this.#channel.call('UpdateData', { aDelta }, signal),
      () => this.#channel.call('GetTableSchema', { aTableNameArray }, signal),
    )
    return readUpdateReply(this.#streamer, packet, deltas)
  }

  async executeCommand(
    name: string,
    parameters?: TableQuery['parameters'],
    { signal }: CallOptions = {},
  ): Promise<CommandResult> {
    const inputs = { aCommandName: name, aInputParameters: toDataParameters(parameters) }
    const { Result, aOutputParameters } = await this.#call('ExecuteCommandEx', inputs, signal)
    // The command has run, so its outcome must not hang on one more call, for the schema.
    const declared = findNamed((this.#schema ?? this.#lastFetched)?.commands, name)?.parameters
    const outputs = Object.entries(fromDataParameters(aOutputParameters, declared)).map(
      ([key, value]) => {
        const parameter = findNamed(declared, key)
        return [key, parameter ? decodeValue(parameter, value) : value]
      },
    )
    return { rowsAffected: Result, outputs: Object.fromEntries(outputs) }
  }

  logout(): Promise<void> {
    return this.#session.logout()
  }

  async #fetchSchema(signal?: AbortSignal): Promise<Schema> {
    const { Result: xml } = await this.#call('GetSchema', { aFilter: '' }, signal)
    try {
      return (this.#lastFetched = schemaIn(xml, { findings: new Findings(), asClient: true }))
    } catch (cause) {
      if (!(cause instanceof ValiseError)) throw cause
      const message = `The reply to GetSchema cannot be read. ${cause.message} Give the transport the "schema" option instead.`
      throw new ValiseError(cause.code, message, { cause })
    }
  }

  #call<Name extends MethodName>(
    method: Name,
    inputs: Inputs<Name>,
    signal?: AbortSignal,
  ): Promise<Outputs<Name>> {
    return this.#session.repeating(() => this.#channel.call(method, inputs, signal))
  }
}

/** These tables and the relationships that touch them, under the names as the caller spells them. */
function narrowed(schema: Schema, names: readonly string[]): Schema {
  const asked = new Map(names.map((name) => [spellingIn(schema.tables, name), name]))
  const spelt = (name: string): string => asked.get(name) ?? name
  return {
    tables: schema.tables
      .filter(({ name }) => asked.has(name))
      .map((table) => ({ ...table, name: spelt(table.name) })),
    relationships: (schema.relationships ?? [])
      .filter(({ masterTable, detailTable }) => asked.has(masterTable) || asked.has(detailTable))
      .map((link) => ({
        ...link,
        masterTable: spelt(link.masterTable),
        detailTable: spelt(link.detailTable),
      })),
    ...(schema.rules && { rules: schema.rules }),
  }
}
