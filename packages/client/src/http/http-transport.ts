import {
  ValiseError,
  type Batch,
  type CallOptions,
  type CommandResult,
  type Dataset,
  type Delta,
  type Field,
  type Schema,
  type TableData,
  type TableQuery,
  type TableRequest,
  type Transport,
} from '@valise/protocol'
import {
  CURSORS,
  decodeValue,
  FAILURES,
  messageOf,
  parametersToJson,
  withCursors,
  withDetails,
  withFailures,
} from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import { Bin2DataStreamer } from '@valise/streamer-bin2'
import type { HttpChannel } from './http-channel.js'
import { problemOf, readJson } from './read-reply.js'
import { serverEvents } from './server-events.js'

const JSON_TYPE = 'application/json'
/** With more names than fit a URL with ease, the whole schema is fetched. */
const LONGEST_QUERY = 1500

/** A data service, reached through Valise's HTTP routes. */
export class HttpTransport implements Transport {
  readonly idempotent = true
  readonly #channel: HttpChannel
  readonly #streamer: DataStreamer
  readonly #replyForm: readonly [string, string][]

  constructor(channel: HttpChannel, streamer: DataStreamer | undefined) {
    this.#channel = channel
    this.#streamer = streamer ?? new Bin2DataStreamer()
    // An application's streamer may change values as it writes, and the table has to hear of that.
    this.#replyForm = streamer ? [] : [['reply', 'brief']]
  }

  async getSchema({
    tables = [],
    signal,
  }: CallOptions & { tables?: readonly string[] } = {}): Promise<Schema> {
    const query = tables.map((name): [string, string] => ['table', name])
    const fits = String(new URLSearchParams(query)).length <= LONGEST_QUERY
    const url = this.#channel.route('schema', fits ? query : [])
    return readJson<Schema>(
      await this.#call(url, { headers: { accept: JSON_TYPE }, signal }),
      'tables',
    )
  }

  async getData(
    requests: readonly TableRequest[],
    { signal }: CallOptions = {},
  ): Promise<TableData[]> {
    const tables = requests.map(({ parameters, ...request }) =>
      parameters ? { ...request, parameters: parametersToJson(parameters) } : request,
    )
    const packet = await this.#call(this.#channel.route('data'), {
      method: 'POST',
      headers: { accept: this.#streamer.contentType, 'content-type': JSON_TYPE },
      body: JSON.stringify({ tables }),
      signal,
    })
    return this.#read(packet, (reader) =>
      withCursors(
        requests.map(({ name }) => reader.readDataset(name)),
        optionalDataset(reader, CURSORS),
      ),
    )
  }

  async updateData({ id, deltas, onError }: Batch, { signal }: CallOptions = {}): Promise<Delta[]> {
    const body = await this.#write(deltas)
    const type = this.#streamer.contentType
    const query: [string, string][] = onError === 'continue' ? [['onError', onError]] : []
    const url = this.#channel.route('updates', [...query, ...this.#replyForm])
    const packet = await this.#call(url, {
      method: 'POST',
      headers: { accept: type, 'content-type': type, ...(id && { 'idempotency-key': id }) },
      body,
      signal,
    })
    return this.#read(packet, (reader) =>
      withFailures(
        reader.deltaNames.map((name) => reader.readDelta(name)),
        optionalDataset(reader, FAILURES),
      ),
    )
  }

  async executeCommand(
    name: string,
    parameters?: TableQuery['parameters'],
    { signal }: CallOptions = {},
  ): Promise<CommandResult> {
    const body = await this.#call(this.#channel.route(`commands/${encodeURIComponent(name)}`), {
      method: 'POST',
      headers: { accept: JSON_TYPE, 'content-type': JSON_TYPE },
      body: JSON.stringify({ parameters: parametersToJson(parameters) }),
      signal,
    })
    const { rowsAffected, outputs, fields } = readJson<CommandResult & { fields: Field[] }>(
      body,
      'fields',
    )
    const entries = fields.map(
      (field) => [field.name, decodeValue(field, outputs[field.name] ?? null)] as const,
    )
    return { rowsAffected, outputs: Object.fromEntries(entries) }
  }

  async *watch({ signal }: { signal: AbortSignal }): AsyncGenerator<readonly string[]> {
    const init = { headers: { accept: 'text/event-stream' }, signal }
    const { response, chunks } = await this.#channel.open(this.#channel.route('changes'), init)
    for await (const data of serverEvents(chunks))
      yield readJson<{ tables: string[] }>(data, 'tables').tables
    if (!response.ok) throw problemOf(response, new Uint8Array(), this.#channel.url)
  }

  async #call(url: string, init: RequestInit): Promise<Uint8Array> {
    const { response, body } = await this.#channel.request(url, init)
    if (!response.ok) throw problemOf(response, body, this.#channel.url)
    return body
  }

  /** Its errors say that nothing left, or the batch would stay frozen and fail again for ever. */
  async #write(deltas: readonly Delta[]): Promise<Uint8Array<ArrayBuffer>> {
    try {
      const writer = this.#streamer.clone()
      writer.initializeWrite()
      for (const delta of deltas) writer.writeDelta(delta)
      return await writer.finalize()
    } catch (cause) {
      if (cause instanceof ValiseError) throw withDetails(cause, { sent: false })
      const message = `The streamer could not write the changes: ${messageOf(cause)}`
      throw new ValiseError('invalid-request', message, { cause, sent: false })
    }
  }

  async #read<T>(packet: Uint8Array, read: (reader: DataStreamer) => T): Promise<T> {
    const reader = this.#streamer.clone()
    await reader.initializeRead(packet)
    try {
      return read(reader)
    } finally {
      await reader.finalize()
    }
  }
}

function optionalDataset(reader: DataStreamer, name: string): Dataset | undefined {
  return reader.datasetNames.includes(name) ? reader.readDataset(name) : undefined
}
