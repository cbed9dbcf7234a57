import { ValiseError } from '@valise/protocol'
import { dataAbstractRoutes } from '@valise/da-interop'
import {
  createHandler,
  DataService,
  jsonLogger,
  type AccessPolicy,
  type DataServiceOptions,
  type Handler,
  type HandlerOptions,
  type Logger,
} from '@valise/server'
import { JsonDataStreamer } from '@valise/streamer-json'
import type { Config } from '../config/define-config.js'
import { databaseOf, readSettings, schemaOf, type SourceFlags } from '../config/settings.js'
import { tokenPolicy } from '../config/token-policy.js'
import type { Database } from '../database/open-database.js'
import type { Terminal } from '../terminal/terminal.js'
import { resolveHost, type Host } from './host.js'
import { Listener } from './listener.js'
import { stopSignal } from './stop-signal.js'

export interface ServeFlags extends SourceFlags {
  readonly host?: string
  readonly port?: number
  readonly allowHost?: readonly string[]
  readonly allowOrigin?: readonly string[]
  readonly daStreamer?: 'bin2' | 'json'
  readonly log?: keyof Logger
}

/** Has the compiler see to it that no setting is accepted and then not passed on. */
type Every<Options> = Record<keyof Options, unknown>

/** Serves until the process is told to stop, then lets the calls under way finish. */
export async function serve(flags: ServeFlags, terminal: Terminal): Promise<void> {
  const settings = await readSettings(flags, terminal)
  const { config } = settings
  const host = await resolveHost(flags.host ?? config.host ?? '127.0.0.1')
  const access = accessOn(host, config)
  const write = (line: string): void => terminal.note(line)
  const logger = (!flags.log && config.logger) || jsonLogger({ level: flags.log ?? 'warn', write })

  // The port comes first, so that a server which cannot start has not touched the database.
  const listener = await Listener.open(host, flags.port ?? config.port ?? 8099)
  const stop = stopSignal(() => terminal.note('Stopping. Interrupt again to stop at once.'))
  let database: Database | undefined
  let service: DataService | undefined
  try {
    const opened = (database = await databaseOf(settings, terminal))
    const schema = await schemaOf(settings, () => opened)
    const { processors, limits, ruleLimits, isolationLevel, receipts } = config
    service = new DataService({
      db: opened.db,
      schema,
      access,
      logger,
      processors,
      limits,
      ruleLimits,
      isolationLevel,
      receipts,
    } satisfies Every<DataServiceOptions>)
    await config.setup?.(service, opened.db)
    listener.answerWith(handlerFor(service, host, config, flags))

    if (schema.tables.length === 0) terminal.warn('There are no tables. Pass --db or --init.')
    if (settings.location === undefined) {
      terminal.note('The database is in memory, and ends with this process. --db keeps it.')
    }
    terminal.print(`listening on ${listener.url}${config.basePath?.replace(/\/$/, '') ?? ''}`)
    await stop.received
  } finally {
    await listener.close(service)
    await database?.close()
    stop.forget()
  }
}

function accessOn(host: Host, { access = 'open' }: Config): AccessPolicy | 'open' {
  if (typeof access === 'object') return 'tokens' in access ? tokenPolicy(access) : access
  if (host.isLoopback) return access
  const message = `With open access, anyone who can reach ${host.name} could read and change the whole database. Listen on a loopback address, or give an access policy with --config.`
  throw new ValiseError('invalid-option', message)
}

function handlerFor(service: DataService, host: Host, config: Config, flags: ServeFlags): Handler {
  const { basePath, streamers, keepAliveMs } = config
  const { allowedHosts = [], allowedOrigins = [], dataAbstract = {} } = config
  const { allowHost = [], allowOrigin = [], daStreamer } = flags
  const chosen = daStreamer && {
    streamer: daStreamer === 'json' ? new JsonDataStreamer() : undefined,
  }
  const rpc = dataAbstract && dataAbstractRoutes(service, { ...dataAbstract, ...chosen })
  return createHandler(service, {
    basePath,
    streamers,
    keepAliveMs,
    allowedHosts: [...host.ownNames, ...allowedHosts, ...allowHost],
    allowedOrigins: [allowedOrigins, allowOrigin].flat(),
    routes: { ...rpc, ...config.routes },
  } satisfies Every<HandlerOptions>)
}
