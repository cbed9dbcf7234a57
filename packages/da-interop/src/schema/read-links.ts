import type { Relationship, TableSchema, UpdateRule } from '@valise/protocol'
import { findNamed } from '../find-named.js'
import { unsupported } from './findings.js'
import type { SchemaNode } from './schema-node.js'
import { CHANGE_FLAGS, ON_FAILURE, wordFor } from './spellings.js'

// The parts of a schema that refer to its tables. Both readers throw `unsupported`.

export function readRelationship(node: SchemaNode, tables: readonly TableSchema[]): Relationship {
  const master = tableIn(tables, node.text('MasterDatasetName'))
  const detail = tableIn(tables, node.text('DetailDatasetName'))
  const masterFields = fieldsIn(master, node.text('MasterFields'))
  const detailFields = fieldsIn(detail, node.text('DetailFields'))
  if (masterFields.length !== detailFields.length) {
    throw unsupported('Its two ends have different numbers of fields.')
  }
  const name = node.name || `${detail.name}_${detailFields.join('_')}_${master.name}`
  return { name, masterTable: master.name, masterFields, detailTable: detail.name, detailFields }
}

export function readUpdateRule(node: SchemaNode, tables: readonly TableSchema[]): UpdateRule {
  const behavior = node.text('FailureBehavior') || ON_FAILURE.halt
  const onFailure = wordFor(ON_FAILURE, behavior.replace(/^(?:fb)?/, 'fb'))
  if (!onFailure) throw unsupported(`It has the unknown FailureBehavior ${behavior}.`)
  return {
    name: node.name || undefined,
    table: tableIn(tables, node.text('DatasetName')).name,
    changeTypes: CHANGE_FLAGS.filter(([, flag]) => node.flag(flag, true)).map(([type]) => type),
    onFailure: onFailure === 'halt' ? undefined : onFailure,
  }
}

function tableIn(tables: readonly TableSchema[], name: string): TableSchema {
  const table = findNamed(tables, name)
  if (table) return table
  throw unsupported(`Its table "${name}" is missing or was left out.`)
}

function fieldsIn({ name: table, fields }: TableSchema, list: string): string[] {
  const names = findNamed(fields, list) ? [list] : list.split(list.includes(';') ? ';' : ',')
  return names.map((name) => {
    const field = findNamed(fields, name) ?? findNamed(fields, name.trim())
    if (field) return field.name
    throw unsupported(`Its field "${table}.${name}" is missing or was left out.`)
  })
}
