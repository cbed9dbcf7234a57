import { invalidSchema } from './parse-shape.js'
import type { Schema, TableSchema } from './schema.js'

const COMMAND_KEYS = ['insertCommandName', 'updateCommandName', 'deleteCommandName'] as const

/** Throws `invalid-schema` for a name that is used twice or that refers to nothing. */
export function checkReferences(schema: Schema): void {
  const tables = byName(schema.tables, 'tables')
  const commands = byName(schema.commands, 'commands')
  const tableAt = (place: string, name: string): TableSchema => {
    const table = tables.get(name)
    if (table) return table
    throw invalidSchema(place, `names the table "${name}", which is not among the tables`)
  }

  for (const table of tables.values()) {
    const place = at('tables', table.name)
    if (table.fields.length === 0) throw invalidSchema(`${place}.fields`, 'is empty')
    byName(table.fields, `${place}.fields`)
    byName(table.parameters, `${place}.parameters`)
    table.uniqueKeys?.forEach((key, index) => checkKey(`${place}.uniqueKeys[${index}]`, table, key))
    for (const key of COMMAND_KEYS) {
      const name = table[key]
      if (name === undefined || commands.has(name)) continue
      throw invalidSchema(`${place}.${key}`, `names "${name}", which is not among the commands`)
    }
  }
  for (const { name, parameters } of commands.values()) {
    byName(parameters, `${at('commands', name)}.parameters`)
  }
  for (const relationship of byName(schema.relationships, 'relationships').values()) {
    const place = at('relationships', relationship.name)
    for (const end of ['master', 'detail'] as const) {
      const table = tableAt(`${place}.${end}Table`, relationship[`${end}Table`])
      checkKey(`${place}.${end}Fields`, table, relationship[`${end}Fields`])
    }
    if (relationship.masterFields.length !== relationship.detailFields.length) {
      throw invalidSchema(place, 'must have as many detailFields as masterFields')
    }
  }
  schema.updateRules?.forEach(({ table }, index) => tableAt(`updateRules[${index}].table`, table))
}

function byName<T extends { readonly name: string }>(
  items: readonly T[] | undefined,
  place: string,
): Map<string, T> {
  const named = new Map<string, T>()
  for (const item of items ?? []) {
    if (named.has(item.name)) throw invalidSchema(place, `has "${item.name}" twice`)
    named.set(item.name, item)
  }
  return named
}

function checkKey(place: string, table: TableSchema, names: readonly string[]): void {
  if (names.length === 0) throw invalidSchema(place, 'is empty')
  const unknown = names.find((name) => !table.fields.some((field) => field.name === name))
  if (unknown === undefined) return
  throw invalidSchema(place, `names "${unknown}", which is not a field of "${table.name}"`)
}

function at(list: string, name: string): string {
  return `${list}[${JSON.stringify(name)}]`
}
