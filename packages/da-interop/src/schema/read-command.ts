import type { Command, Parameter } from '@valise/protocol'
import { dataTypeNamed } from '@valise/protocol/internal'
import { unsupported, type Findings } from './findings.js'
import { readRules } from './read-rules.js'
import { readStatement, type ReadContext } from './read-statement.js'
import type { SchemaNode } from './schema-node.js'
import { readNote } from './schema-note.js'
import { DIRECTIONS, wordFor } from './spellings.js'

/** Throws `unsupported`. */
export function readCommand(node: SchemaNode, context: ReadContext): Command {
  const label = `command "${node.name}"`
  const { rules, lost } = readRules(node, label, context.findings)
  if (lost && !context.asClient) throw unsupported('It would run without its rules.')
  const { sql } = readStatement(node, label, context)
  if (sql === undefined && !context.asClient) throw unsupported('It has no SQL.')
  return {
    name: node.name,
    description: node.text('Description') || undefined,
    sql,
    parameters: readParameters(node, context.findings),
    isPublic: node.flag('IsPublic', true) && undefined,
    rules,
  }
}

/** The parameters of a table or a command. */
export function readParameters(owner: SchemaNode, findings: Findings): Parameter[] | undefined {
  const databaseTypes = new Map(Object.entries(readNote(owner).databaseTypes ?? {}))
  const parameters = owner.items('Params').flatMap((node): Parameter[] => {
    const { name } = node
    const label = `parameter "${owner.name}.${name}"`
    const kind = node.text('ParamType')
    const direction = kind === 'daptResult' ? 'output' : wordFor(DIRECTIONS, kind)
    const dataType = dataTypeNamed(node.text('DataType'))
    if (node.text('Value') !== '') findings.report(label, 'Its default value is not used.')
    if (!dataType) {
      findings.report(
        label,
        'It has no known data type. It is an input whose type PostgreSQL infers.',
      )
      return []
    }
    const databaseType = databaseTypes.get(name)
    return [
      { name, dataType, databaseType, direction: direction === 'input' ? undefined : direction },
    ]
  })
  return parameters.length > 0 ? parameters : undefined
}
