import { dirname, extname, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { ValiseError } from '@valise/protocol'
import { messageOf } from '@valise/protocol/internal'
import { isFolder } from '../database/open-database.js'
import { inFile } from '../files/file-errors.js'
import { jsonOf, readInput } from '../files/read-input.js'
import type { Config } from './define-config.js'

type Kind = 'string' | 'number' | 'function' | 'object' | 'array' | 'false'

/** What each setting may be. Whatever takes a setting checks the inside of it. */
const SETTINGS: Record<keyof Config, readonly Kind[]> = {
  db: ['string', 'object'],
  init: ['string'],
  schema: ['string', 'object', 'function'],
  introspect: ['object'],
  host: ['string'],
  port: ['number'],
  access: ['object', 'string'],
  processors: ['array'],
  limits: ['object'],
  ruleLimits: ['object'],
  logger: ['object'],
  isolationLevel: ['string'],
  receipts: ['object', 'false'],
  allowedHosts: ['array'],
  allowedOrigins: ['array', 'string'],
  basePath: ['string'],
  routes: ['object'],
  streamers: ['array'],
  keepAliveMs: ['number'],
  dataAbstract: ['object', 'false'],
  setup: ['function'],
}

/** Left out, these mean "in memory" and "open", which an unset variable must not come to mean. */
const NEVER_UNDEFINED = ['db', 'access']

/** Reads and checks a configuration file, and makes its paths absolute. */
export async function loadConfig(path: string): Promise<Config> {
  const bytes = await readInput(path)
  return inFile(path, async () => {
    const isJson = extname(path).toLowerCase() === '.json'
    const config = checked(isJson ? jsonOf(bytes, undefined) : await defaultExport(path))
    const { db, init, schema } = config
    if (config.introspect && schema !== undefined && typeof schema !== 'function') {
      const message = 'The setting "introspect" has no effect beside a given "schema". Remove one.'
      throw new ValiseError('invalid-option', message)
    }
    const beside = (file: string): string => resolve(dirname(path), file)
    return {
      ...config,
      db: db !== undefined && isFolder(db) ? beside(db) : db,
      init: init && beside(init),
      schema: typeof schema === 'string' ? beside(schema) : schema,
    }
  })
}

async function defaultExport(path: string): Promise<unknown> {
  try {
    const module: { default?: unknown } = await import(pathToFileURL(path).href)
    return await module.default
  } catch (cause) {
    const message = `It did not load as a JavaScript module: ${messageOf(cause)}`
    throw new ValiseError('invalid-option', message, { cause })
  }
}

function checked(config: unknown): Config {
  if (kindOf(config) !== 'object') {
    throw new ValiseError('invalid-option', 'Its default export, or its JSON, has to be an object.')
  }
  const settings = new Map<string, readonly string[]>(Object.entries(SETTINGS))
  for (const [name, value] of Object.entries(Object(config))) {
    const kinds = settings.get(name)
    if (!kinds) {
      const message = `There is no setting "${name}". There are: ${[...settings.keys()].join(', ')}.`
      throw new ValiseError('invalid-option', message)
    }
    const isLeftOut = value === undefined && !NEVER_UNDEFINED.includes(name)
    if (!isLeftOut && !kinds.includes(kindOf(value))) {
      const message = `The setting "${name}" is of type ${kindOf(value)}, and takes ${kinds.join(' or ')}.`
      throw new ValiseError('invalid-option', message)
    }
  }
  return Object(config)
}

function kindOf(value: unknown): string {
  if (value === null || value === false) return String(value)
  return Array.isArray(value) ? 'array' : typeof value
}
