import { parseSchema, ValiseError, type Schema } from '@valise/protocol'
import { decodeText } from '@valise/streamer/internal'
import { parseXml } from '../xml/parse-xml.js'
import { Findings, type UnsupportedPart } from './findings.js'
import { readCommand } from './read-command.js'
import { readRelationship, readUpdateRule } from './read-links.js'
import { readRules } from './read-rules.js'
import type { ReadContext } from './read-statement.js'
import { readTable } from './read-table.js'
import { SchemaNode } from './schema-node.js'

/** The options of `readDaSchema`. */
export interface DaSchemaOptions {
  /** The file's encoding, if it is not UTF-8 or UTF-16 and does not say so itself. */
  readonly encoding?: string
  /** The connection whose statements to use. By default, PostgreSQL's, or else the default ones. */
  readonly connection?: string
}

/** What a `.daSchema` file holds: the part that Valise can serve, and the rest by name. */
export interface DaSchema {
  readonly schema: Schema
  /** Whatever was left out or works differently. Show these to whoever runs the service. */
  readonly unsupported: readonly UnsupportedPart[]
}

const XML = {
  subject: 'The schema',
  code: 'invalid-schema',
  maxLength: 64 * 2 ** 20,
  maxDepth: 100,
}
const COMPOSED = { JoinDataTables: 'join', UnionDataTables: 'union' }

/** Reads a `.daSchema` file. Throws `invalid-schema` or `limit-exceeded`. */
export function readDaSchema(source: Uint8Array | string, options: DaSchemaOptions = {}): DaSchema {
  const findings = new Findings()
  const text = textOf(source, options.encoding)
  const schema = schemaIn(text, { findings, connection: options.connection })
  return { schema, unsupported: findings.parts }
}

/** Whether a file starts as a `.daSchema` does. */
export function isDaSchema(source: Uint8Array | string): boolean {
  const head = source.slice(0, 4096)
  const text = typeof head === 'string' ? head : String.fromCharCode(...head.filter(Boolean))
  return (
    /<[^?!][^\s>]*/.exec(text.replace(/<!--[^]*?-->/g, ''))?.[0] === '<TDASchema' &&
    /^[\s\P{ASCII}]*</u.test(text)
  )
}

export function schemaIn(text: string, context: ReadContext): Schema {
  const { findings } = context
  const element = parseXml(text, XML)
  if (element.name !== 'TDASchema' && !element.children.some(({ name }) => name === 'Datasets')) {
    const message = `This is no Data Abstract schema: its root is <${element.name}>, not <TDASchema>.`
    throw new ValiseError('invalid-schema', message)
  }
  const root = new SchemaNode(element)
  const each = <T>(collection: string, kind: string, read: (node: SchemaNode) => T): T[] =>
    root
      .items(collection)
      .flatMap((node) => findings.attempt(`${kind} "${node.name}"`, () => read(node)))

  const commands = each('Commands', 'command', (node) => readCommand(node, context))
  const tables = each('Datasets', 'table', (node) => readTable(node, commands, context))
  for (const [collection, kind] of Object.entries(COMPOSED)) {
    for (const { name } of root.items(collection)) {
      const reason = `Valise has no ${kind} tables. Write it as a view or as SQL. It was left out.`
      findings.report(`${kind} table "${name}"`, reason)
    }
  }
  const relationships = each('RelationShips', 'relationship', (node) =>
    readRelationship(node, tables),
  )
  const updateRules = each('UpdateRules', 'update rule', (node) => readUpdateRule(node, tables))
  const lists = Object.entries({ relationships, commands, updateRules })
  return parseSchema({
    tables,
    ...Object.fromEntries(lists.filter(([, list]) => list.length > 0)),
    rules: readRules(root, 'the schema', findings).rules,
  })
}

function textOf(source: Uint8Array | string, encoding?: string): string {
  const declared = (head: string): string | undefined =>
    /^<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(head)?.[1]
  try {
    return decodeText(source, { encoding, declared })
  } catch (cause) {
    if (!(cause instanceof ValiseError) || cause.code !== 'invalid-packet') throw cause
    throw new ValiseError('invalid-schema', cause.message, { cause })
  }
}
