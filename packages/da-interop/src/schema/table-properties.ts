import type { Command, Field, Parameter, TableSchema } from '@valise/protocol'
import { fieldToProperties } from '@valise/streamer/internal'
import {
  absent,
  collection,
  object,
  strings,
  verbatim,
  type Nested,
  type Properties,
} from './object-xml.js'
import { writeNote } from './schema-note.js'
import { DELTA_COMMANDS, DIRECTIONS } from './spellings.js'

export function tableProperties(table: TableSchema, withStatements: boolean): Properties {
  const { name, fields, rules, source, sql, uniqueKeys, readOnlyReason } = table
  const mappings = fields.map((field) => ({
    DatasetField: field.name,
    TableField: identifier(field.column ?? field.name),
  }))
  const target = [source?.schema ?? [], source?.table ?? name].flat().map(identifier).join('.')
  return {
    ...common(table, withStatements && statement(sql, target, mappings)),
    ...Object.fromEntries(DELTA_COMMANDS.map(([key, property]) => [property, table[key] ?? ''])),
    BusinessClassID: '',
    BusinessRulesClient: object('TDAClientBusinessRuleScript', {
      ...script(rules?.shared),
      CompileOnServer: true,
      RunOnClientAndServer: true,
    }),
    BusinessRulesServer: serverScript(rules?.server),
    CustomAttributes: strings(writeNote({ uniqueKeys, readOnlyReason }, table.parameters)),
    DynamicWhereXML: verbatim(''),
    Fields: collection('TDAField', fields.map(fieldProperties)),
    ReadOnly: table.readOnly === true,
  }
}

export function commandProperties(command: Command): Properties {
  const { sql, rules, parameters } = command
  return {
    ...common(command, sql !== undefined && statement(sql, '', [])),
    CustomAttributes: strings(writeNote({ rules }, parameters)),
  }
}

export function serverScript(source?: string): Nested {
  return object('TDABusinessRuleScript', script(source))
}

function common(owner: TableSchema | Command, only: Properties | false): Properties {
  return {
    Description: owner.description ?? '',
    IsPublic: owner.isPublic !== false,
    Name: owner.name,
    Params: collection('TDAParam', (owner.parameters ?? []).map(parameterProperties)),
    Statements: collection('TDAStatement', only ? [only] : []),
  }
}

function statement(sql: string | undefined, target: string, mappings: Properties[]): Properties {
  return {
    ColumnMappings: collection('TDAColumnMapping', mappings),
    Connection: '',
    ConnectionType: 'PostgreSQL',
    Default: true,
    GeneratorName: '',
    Name: '',
    SQL: sql === undefined ? undefined : verbatim(sql),
    StatementType: sql === undefined ? 'stAutoSQL' : 'stSQL',
    TargetTable: target,
  }
}

function script(source = ''): Properties {
  return {
    Description: '',
    Script: verbatim(source),
    // So Data Abstract's own files have it: the next property is the one that counts.
    ScriptLanguage: 'rslPascalScript',
    ScriptLanguageStr: 'JavaScript',
  }
}

function fieldProperties(field: Field): Properties {
  const all = Object.fromEntries(fieldToProperties(field))
  const unless = (property: string, unset: string): Properties => ({
    [property]: all[property] === unset ? undefined : all[property],
  })
  return {
    ...all,
    // The product's own files lack these three.
    ...unless('DisplayLabel', field.name),
    ...unless('DecimalPrecision', '0'),
    ...unless('DecimalScale', '0'),
    CustomAttributes: strings(all.CustomAttributes ?? ''),
    KeyFields: '',
    Lookup: false,
    LookupCache: false,
    LookupKeyFields: '',
    LookupResultField: '',
    LookupSource: absent('TDataSource'),
  }
}

function parameterProperties({ name, dataType, direction = 'input' }: Parameter): Properties {
  return {
    BlobType: 'dabtUnknown',
    DataType: `dat${dataType}`,
    Name: name,
    ParamType: DIRECTIONS[direction],
    Value: '',
  }
}

function identifier(name: string): string {
  return /^[\p{L}\p{N}_]+$/u.test(name) ? name : `"${name.replaceAll('"', '""')}"`
}
