import { parseSchema, type Relationship, type Schema, type UpdateRule } from '@valise/protocol'
import { unsupported } from './findings.js'
import { absent, collection, objectXml, strings, type Properties } from './object-xml.js'
import { writeNote } from './schema-note.js'
import { CHANGE_FLAGS, ON_FAILURE } from './spellings.js'
import { commandProperties, serverScript, tableProperties } from './table-properties.js'

/**
 * A schema as the text of a `.daSchema` file, which `readDaSchema` reads back with the same meaning.
 * What Data Abstract has no property for goes in `CustomAttributes`. Throws `invalid-schema`.
 */
export function writeDaSchema(schema: Schema): string {
  const checked = parseSchema(schema)
  for (const { name, masterFields, detailFields } of checked.relationships ?? []) {
    if (masterFields.length > 1 && [...masterFields, ...detailFields].join().includes(';')) {
      throw unsupported(
        `A .daSchema cannot list the fields of "${name}": one has a ";" in its name.`,
      )
    }
  }
  const root = objectXml('TDASchema', { content: schemaProperties(checked, true) }, '\n')
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`
}

/** For a client: no statements, and no white space, which the vendor's client takes for a field. */
export function clientSchemaXml(schema: Schema): string {
  return objectXml('TDASchema', { content: schemaProperties(schema, false) }, '')
}

function schemaProperties(schema: Schema, withStatements: boolean): Properties {
  const { tables, commands = [], relationships = [], updateRules = [], rules } = schema
  const datasets = tables.map((table) => tableProperties(table, withStatements))
  return {
    BusinessRulesServer: serverScript(rules?.server),
    Commands: collection('TDASQLCommand', commands.map(commandProperties)),
    CustomAttributes: strings(writeNote(rules?.shared ? { rules: { shared: rules.shared } } : {})),
    Datasets: collection('TDADataset', datasets),
    Diagrams: absent('TDADiagrams'),
    JoinDataTables: collection('TDAJoinDataTable', []),
    RelationShips: collection('TDADatasetRelationship', relationships.map(relationshipProperties)),
    Tag: '0',
    UnionDataTables: collection('TDAUnionDataTable', []),
    UpdateRules: collection('TDAUpdateRule', updateRules.map(updateRuleProperties)),
    Version: '0',
  }
}

function relationshipProperties(relationship: Relationship): Properties {
  return {
    Description: '',
    DetailDatasetName: relationship.detailTable,
    DetailFields: relationship.detailFields.join(';'),
    MasterDatasetName: relationship.masterTable,
    MasterFields: relationship.masterFields.join(';'),
    Name: relationship.name,
    RelationshipType: 'rtForeignKey',
  }
}

function updateRuleProperties(rule: UpdateRule): Properties {
  const flags = CHANGE_FLAGS.map(([type, flag]) => [flag, rule.changeTypes.includes(type)])
  return {
    ...Object.fromEntries(flags),
    DatasetName: rule.table,
    FailureBehavior: ON_FAILURE[rule.onFailure ?? 'halt'],
    Name: rule.name ?? '',
  }
}
