import { introspect, type Schema } from '@valise/server'
import { openDatabase, type Database } from '../database/open-database.js'
import { readScript } from '../database/read-script.js'
import { readInput } from '../files/read-input.js'
import { schemaIn } from '../schema/schema-file.js'
import type { Terminal } from '../terminal/terminal.js'
import type { Config } from './define-config.js'
import { loadConfig } from './load-config.js'

export interface SourceFlags {
  readonly db?: string
  readonly init?: string
  readonly schema?: string
  readonly config?: string
  readonly encoding?: string
}

/** The flags laid over the configuration, with every file that they name read. */
export interface Settings {
  readonly config: Config
  readonly location: Config['db']
  readonly script: string | undefined
  /** Missing if the schema is to come from the database. */
  readonly schema: Schema | undefined
}

export async function readSettings(flags: SourceFlags, terminal: Terminal): Promise<Settings> {
  const config = flags.config === undefined ? {} : await loadConfig(flags.config)
  const init = flags.init ?? config.init
  let schema = flags.schema ?? (typeof config.schema === 'function' ? undefined : config.schema)
  if (typeof schema === 'string') {
    const file = await schemaIn(schema, await readInput(schema), flags.encoding)
    for (const { name, reason } of file.unsupported) terminal.warn(`${name}: ${reason}`)
    schema = file.schema
  }
  const script = init === undefined ? undefined : await readScript(init, flags.encoding)
  return { config, location: flags.db ?? config.db, script, schema }
}

export async function databaseOf(settings: Settings, terminal: Terminal): Promise<Database> {
  const { location, script } = settings
  const open = (): Promise<Database> => openDatabase(location, { init: script })
  const database = await terminal.during('Opening the database', open)
  if (script !== undefined && !database.initialized) {
    terminal.note('The database is not empty, so the init SQL was not run.')
  }
  return database
}

/** The schema that the settings come to. It asks for the database only if they give none. */
export async function schemaOf(
  { config, schema }: Settings,
  database: () => Database | Promise<Database>,
): Promise<Schema> {
  const found = schema ?? (await introspect((await database()).db, config.introspect))
  return typeof config.schema === 'function' ? config.schema(found) : found
}
