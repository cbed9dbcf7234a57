import { ValiseError, type Batch } from '@valise/protocol'
import { failuresDataset, valueToJson } from '@valise/protocol/internal'
import type { DataStreamer } from '@valise/streamer'
import type { Identity } from '../access/session.js'
import { outputFields } from '../commands/run-command.js'
import { parseArguments } from '../service/bind-parameter.js'
import type { DataService } from '../service/data-service.js'
import type { ServiceTransport } from '../service/service-transport.js'
import { eventStream } from './event-stream.js'
import type { PacketFormats } from './packet-formats.js'
import { PacketSink } from './packet-sink.js'
import { readJsonBody } from './read-body.js'
import { readDeltas } from './read-deltas.js'
import { reply, replyJson } from './reply.js'
import { tableRequestOfUrl } from './table-request-of-url.js'

/** One authenticated request. */
export interface Exchange<S extends Identity> {
  readonly request: Request
  readonly query: URLSearchParams
  /** The path's `:name`, decoded. */
  readonly name: string
  readonly service: DataService<S>
  readonly transport: ServiceTransport<S>
  readonly formats: PacketFormats
  readonly keepAliveMs: number
}

type Route = <S extends Identity>(exchange: Exchange<S>) => Promise<Response>

export const serviceRoutes: Readonly<Record<string, Route>> = {
  async 'GET /schema'({ request, query, transport }) {
    const tables = query.has('table') ? query.getAll('table') : undefined
    return replyJson(request, await transport.getSchema({ tables }))
  },

  'GET /tables/:name'(exchange) {
    return sendTables(exchange, [tableRequestOfUrl(exchange.name, exchange.query)])
  },

  async 'POST /data'(exchange) {
    const { tables } = await readJsonBody(exchange.request, exchange.service.limits.maxBodyBytes)
    return sendTables(exchange, tables)
  },

  async 'POST /updates'(exchange) {
    const { request, transport } = exchange
    const id = request.headers.get('idempotency-key') ?? undefined
    const { batch, brief, writer } = await receiveBatch(exchange).catch(async (error: unknown) => {
      // A body that broke off says nothing about the batch, which is worth sending again.
      const refused = error instanceof ValiseError && error.code !== 'incomplete-body'
      throw refused ? await transport.refuseBatch(id, error) : error
    })
    const deltas = await transport.updateData({ id, ...batch }, { brief })
    writer.initializeWrite()
    for (const delta of deltas) writer.writeDelta(delta)
    const failures = failuresDataset(deltas)
    if (failures) writer.writeDataset(failures)
    return reply(request, await writer.finalize(), writer.contentType)
  },

  async 'POST /commands/:name'({ request, name, service, transport }) {
    const { parameters } = await readJsonBody(request, service.limits.maxBodyBytes)
    const result = await transport.executeCommand(name, parseArguments(parameters))
    const outputs = Object.entries(result.outputs).map(([key, value]) => [key, valueToJson(value)])
    const fields = outputFields(service.schema.commands!.find((command) => command.name === name)!)
    return replyJson(request, { ...result, outputs: Object.fromEntries(outputs), fields })
  },

  'GET /changes'({ request, service, transport, keepAliveMs }) {
    return eventStream(request, {
      watch: (signal) => transport.watch({ signal }),
      stillAllowed: () => service.authenticate(request).then(Boolean, () => false),
      keepAliveMs,
    })
  },
}

async function sendTables<S extends Identity>(
  { request, transport, formats }: Exchange<S>,
  tables: unknown,
): Promise<Response> {
  const writer = formats.writer(request)
  const sink = new PacketSink(writer)
  await transport.streamData(tables, sink, { signal: request.signal })
  return reply(request, await sink.finish(), writer.contentType)
}

/** All that can be wrong with the request is found here, before anything is applied. */
async function receiveBatch<S extends Identity>({
  request,
  query,
  service,
  formats,
}: Exchange<S>): Promise<{ batch: Batch; brief: boolean; writer: DataStreamer }> {
  const onError = choice(query, 'onError', ['halt', 'continue'])
  const wantsBrief = choice(query, 'reply', ['full', 'brief']) === 'brief'
  const reader = formats.reader(request)
  const writer = formats.writer(request, reader)
  const deltas = await readDeltas(request, reader, service)
  // An application's streamer may change values as it reads, and the sender has to hear of that.
  const brief = wantsBrief && formats.isStandard(reader) && formats.isStandard(writer)
  return { batch: { deltas, onError }, brief, writer }
}

/** An option of the query string. The first choice is the default. */
function choice<const T extends string>(query: URLSearchParams, name: string, choices: T[]): T {
  const chosen = choices.find((each) => each === (query.get(name) ?? choices[0]))
  if (chosen !== undefined) return chosen
  throw new ValiseError('invalid-request', `"${name}" must be "${choices.join('" or "')}".`)
}
