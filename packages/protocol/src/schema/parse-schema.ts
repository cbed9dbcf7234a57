import { dataTypeNames } from '../values/data-type.js'
import type { Field } from './field.js'
import { checkReferences } from './parse-references.js'
import {
  flag,
  listOf,
  objectOf,
  oneOf,
  optional,
  passing,
  recordOf,
  text,
  wholeNumber,
  type Shape,
} from './parse-shape.js'
import { isTypeName } from './parse-type-name.js'
import type {
  Command,
  Parameter,
  Relationship,
  Rules,
  Schema,
  TableSchema,
  UpdateRule,
} from './schema.js'

/**
 * Checks that plain data, such as a parsed JSON file, is a schema, and returns a copy. Throws
 * `invalid-schema`, naming the place, for an unknown key, a wrong type, a name used twice, or a name
 * that refers to nothing. It does not look at a database.
 */
export function parseSchema(input: unknown): Schema {
  const schema = schemaShape()(input, '')
  checkReferences(schema)
  return schema
}

// Built on demand, so that a bundle that parses no schema holds none of this.
function schemaShape(): Shape<Schema> {
  const name = passing(
    'a name: a string that is not empty and has no NUL',
    (input): input is string => typeof input === 'string' && input !== '' && !input.includes('\0'),
  )
  const typeName = passing(
    "a type's name with no size, such as int4, timestamptz or sales.mood[]",
    (input): input is string => typeof input === 'string' && isTypeName(input),
  )
  const typed = { name, dataType: oneOf(dataTypeNames), databaseType: optional(typeName) }
  const rules = optional(objectOf<Rules>({ shared: optional(text), server: optional(text) }))

  const field = objectOf<Field>({
    ...typed,
    column: optional(name),
    size: optional(wholeNumber(0, 2 ** 31 - 1)),
    precision: optional(wholeNumber(0, 1000)),
    scale: optional(wholeNumber(-1000, 1000)),
    enumValues: optional(listOf(text)),
    inPrimaryKey: optional(flag),
    required: optional(flag),
    readOnly: optional(flag),
    hasDefault: optional(flag),
    logChanges: optional(flag),
    displayLabel: optional(text),
    description: optional(text),
    attributes: optional(recordOf(text)),
  })
  const direction = optional(oneOf(['input', 'output', 'inputOutput']))
  const parameters = optional(listOf(objectOf<Parameter>({ ...typed, direction })))
  const table = objectOf<TableSchema>({
    name,
    description: optional(text),
    source: optional(objectOf({ schema: optional(name), table: name })),
    sql: optional(text),
    parameters,
    readOnly: optional(flag),
    readOnlyReason: optional(text),
    isPublic: optional(flag),
    fields: listOf(field),
    uniqueKeys: optional(listOf(listOf(name))),
    insertCommandName: optional(name),
    updateCommandName: optional(name),
    deleteCommandName: optional(name),
    rules,
  })
  const relationship = objectOf<Relationship>({
    name,
    masterTable: name,
    masterFields: listOf(name),
    detailTable: name,
    detailFields: listOf(name),
  })
  const command = objectOf<Command>({
    name,
    description: optional(text),
    sql: optional(text),
    parameters,
    isPublic: optional(flag),
    rules,
  })
  const updateRule = objectOf<UpdateRule>({
    name: optional(text),
    table: name,
    changeTypes: listOf(oneOf(['insert', 'update', 'delete'])),
    onFailure: optional(oneOf(['halt', 'logAndContinue', 'continue'])),
  })
  return objectOf<Schema>({
    tables: listOf(table),
    relationships: optional(listOf(relationship)),
    commands: optional(listOf(command)),
    updateRules: optional(listOf(updateRule)),
    rules,
  })
}
