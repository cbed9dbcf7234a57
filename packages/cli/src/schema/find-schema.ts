import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { parseSchema, ValiseError, type Schema } from '@valise/protocol'
import { databaseOf, readSettings, schemaOf, type SourceFlags } from '../config/settings.js'
import { isFolder, type Database } from '../database/open-database.js'
import { adapterFor, type ServerFlags } from '../remote/adapter-for.js'
import type { Terminal } from '../terminal/terminal.js'

export interface SchemaSource extends SourceFlags, ServerFlags {
  readonly url?: string
}

/** The schema of a running server, or the one that `serve` would serve with the same flags. */
export async function findSchema(flags: SchemaSource, terminal: Terminal): Promise<Schema> {
  if (flags.url !== undefined) return parseSchema(await adapterFor(flags.url, flags).getSchema())
  const settings = await readSettings(flags, terminal)
  let database: Database | undefined
  try {
    const schema = await schemaOf(settings, async () => {
      const location =
        settings.script === undefined ? existing(settings.location) : settings.location
      return (database = await databaseOf({ ...settings, location }, terminal))
    })
    return parseSchema(schema)
  } finally {
    await database?.close()
  }
}

/** With no init SQL, a new database would have nothing to describe. */
function existing<Location extends string | object>(
  given: Location | undefined,
): Location | string {
  const location = given ?? process.env.DATABASE_URL
  if (!location) {
    const message =
      'Say where the schema is: --db, --init, --schema, --config, --url or DATABASE_URL.'
    throw new ValiseError('invalid-option', message)
  }
  if (isFolder(location) && !existsSync(join(location, 'PG_VERSION'))) {
    throw new ValiseError('invalid-option', `There is no database in "${location}".`)
  }
  return location
}
