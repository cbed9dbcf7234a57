import type { Field, Schema } from '@valise/protocol'
import { counted } from '../terminal/counted.js'
import { textTable } from '../terminal/text-table.js'

const COLUMNS = [{ title: 'field' }, { title: 'type' }, { title: 'notes' }]

/** Lines that show a schema's tables, relationships and commands. */
export function* schemaReport({
  tables,
  relationships = [],
  commands = [],
}: Schema): Generator<string> {
  for (const { name, fields, readOnly, isPublic, rules } of tables) {
    const facts = [
      readOnly && 'read-only',
      isPublic === false && 'not public',
      rules && 'has rules',
    ]
    yield* [
      '',
      `${name}: ${[counted(fields.length, 'field'), ...facts].filter(Boolean).join(', ')}`,
    ]
    yield* textTable(COLUMNS, fields.map(fieldCells))
  }
  if (relationships.length > 0) yield* ['', 'Relationships']
  for (const { name, masterTable, masterFields, detailTable, detailFields } of relationships) {
    const detail = `${detailTable} (${detailFields.join(', ')})`
    yield `  ${name}: ${detail} -> ${masterTable} (${masterFields.join(', ')})`
  }
  if (commands.length > 0) yield* ['', 'Commands']
  for (const { name, parameters = [] } of commands) {
    yield `  ${name}(${parameters.map((each) => `${each.name}: ${each.dataType}`).join(', ')})`
  }
}

function fieldCells(field: Field): string[] {
  const { size, precision, scale } = field
  const bounds = [size, precision, scale].filter((bound) => bound !== undefined).join(', ')
  const notes = [
    field.inPrimaryKey && 'key',
    field.required && 'required',
    field.readOnly && 'read-only',
    field.hasDefault && 'has a default',
    field.enumValues && `one of ${field.enumValues.join(' | ')}`,
  ]
  return [field.name, field.dataType + (bounds && `(${bounds})`), notes.filter(Boolean).join(', ')]
}
