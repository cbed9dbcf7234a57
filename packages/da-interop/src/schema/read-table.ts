import { ValiseError, type Command, type Field, type TableSchema } from '@valise/protocol'
import { dataTypeNamed, isAutoIncrement, messageOf } from '@valise/protocol/internal'
import { fieldFromProperties } from '@valise/streamer/internal'
import { findNamed } from '../find-named.js'
import { unsupported, type Findings } from './findings.js'
import { readParameters } from './read-command.js'
import { readRules } from './read-rules.js'
import { readStatement, type ReadContext } from './read-statement.js'
import type { SchemaNode } from './schema-node.js'
import { readNote } from './schema-note.js'
import { DELTA_COMMANDS } from './spellings.js'

/** Throws `unsupported` for a table that cannot be read as its author meant. */
export function readTable(
  node: SchemaNode,
  commands: readonly Command[],
  context: ReadContext,
): TableSchema {
  const { findings, asClient } = context
  const { name } = node
  const label = `table "${name}"`
  if (node.text('DynamicWhereXML').trim() !== '' && !asClient) {
    throw unsupported('It has a fixed DynamicWhereXML. Put that condition in its SQL.')
  }
  const { sql, source, columns } = readStatement(node, label, context)
  const fields = node.items('Fields').flatMap((field) =>
    findings.attempt(`field "${name}.${field.name}"`, () => {
      const column = columns?.get(field.name.toLowerCase()) || field.name
      return { ...readField(field, name, findings), ...(column !== field.name && { column }) }
    }),
  )
  if (fields.length === 0) throw unsupported('It has no fields.')

  const { rules, lost } = readRules(node, label, findings)
  let fault = lost ? 'Its business rules cannot run here.' : undefined
  const commandNames = DELTA_COMMANDS.map(([key, property]) => {
    const wanted = node.text(property)
    const command = findNamed(commands, wanted)
    if (wanted && !command) fault = `Its command "${wanted}" is missing or was left out.`
    return [key, command?.name]
  })
  // Taking changes without them would skip checks or side effects that the application counts on.
  const locked = asClient ? undefined : fault
  if (locked) findings.report(label, `${locked} It was made read-only.`)

  const note = readNote(node)
  return {
    name,
    description: node.text('Description') || undefined,
    source: source?.table === name && source.schema === undefined ? undefined : source,
    sql,
    parameters: readParameters(node, findings),
    readOnly: node.flag('ReadOnly') || locked !== undefined || undefined,
    readOnlyReason: locked ?? note.readOnlyReason,
    isPublic: node.flag('IsPublic', true) && undefined,
    fields,
    uniqueKeys: note.uniqueKeys,
    ...Object.fromEntries(commandNames),
    rules,
  }
}

function readField(node: SchemaNode, table: string, findings: Findings): Field {
  const computed = ['Calculated', 'Lookup', 'ServerCalculated'].find((flag) => node.flag(flag))
  if (computed) throw unsupported(`It is a ${computed} field, which has no column.`)
  const typeName = node.text('DataType')
  if (!dataTypeNamed(typeName)) throw unsupported(`It has the data type "${typeName}".`)
  const field = fieldOf(node, table)
  const { DictionaryEntry, BusinessClassID, GeneratorName } = field.attributes ?? {}
  const report = (reason: string): void => findings.report(`field "${table}.${node.name}"`, reason)
  if (DictionaryEntry) report(`Its dictionary entry "${DictionaryEntry}" is not applied.`)
  if (BusinessClassID) report(`Its compiled class ${BusinessClassID} does not run.`)
  if (GeneratorName && !isAutoIncrement(field)) {
    report(`Its generator "${GeneratorName}" is not called. Make that the column's default.`)
  }
  return field
}

function fieldOf(node: SchemaNode, table: string): Field {
  try {
    return fieldFromProperties(node.properties)
  } catch (cause) {
    const message = `In table "${table}" of the schema: ${messageOf(cause)}`
    throw new ValiseError('invalid-schema', message, { table, cause })
  }
}
