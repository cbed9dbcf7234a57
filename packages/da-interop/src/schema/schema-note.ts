import { ValiseError, type Command, type Parameter, type TableSchema } from '@valise/protocol'
import type { SchemaNode } from './schema-node.js'

/** What Valise says of a schema, table or command that Data Abstract has no property for. */
export type SchemaNote = Pick<TableSchema, 'uniqueKeys' | 'readOnlyReason'> &
  Pick<Command, 'rules'> & {
    /** Each parameter's `databaseType`, by its name. */
    readonly databaseTypes?: Readonly<Record<string, string>>
  }

// As for a field, it is one line of `CustomAttributes`.
const NOTE = /^\s*Valise=(\{[^\r\n]*\})/m

export function writeNote(note: SchemaNote, parameters: readonly Parameter[] = []): string {
  const types = parameters.flatMap(({ name, databaseType }) =>
    databaseType ? [[name, databaseType]] : [],
  )
  const databaseTypes = types.length > 0 ? Object.fromEntries(types) : undefined
  const json = JSON.stringify({ ...note, databaseTypes })
  return json === '{}' ? '' : `Valise=${json}`
}

/** Its members are checked along with the schema that they go into. */
export function readNote(node: SchemaNode): SchemaNote {
  try {
    return JSON.parse(NOTE.exec(node.text('CustomAttributes'))?.[1] ?? '{}')
  } catch (cause) {
    const message = `In the schema, the CustomAttributes of "${node.name}" are damaged.`
    throw new ValiseError('invalid-schema', message, { cause })
  }
}
