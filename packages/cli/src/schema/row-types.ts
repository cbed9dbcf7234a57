import type { Field, Schema, TableSchema } from '@valise/protocol'
import { dataTypes, isAutoIncrement, type ValueKind } from '@valise/protocol/internal'
import { printable } from '../terminal/printable.js'

const TYPES: Record<ValueKind, string> = {
  integer: 'number',
  float: 'number',
  bigint: 'bigint',
  decimal: 'Decimal',
  dateTime: 'DateTime',
  boolean: 'boolean',
  text: 'string',
  guid: 'string',
  bytes: 'Uint8Array',
}

/** The types whose setters take more than they give back. */
const CONVERTIBLE = ['bigint', 'Decimal', 'DateTime']

/** A TypeScript module whose `Tables` is the type argument of `RemoteDataAdapter`. */
export function rowTypes(schema: Schema): string {
  const tables = schema.tables.filter(({ isPublic }) => isPublic !== false)
  const taken = new Set<string>()
  const named = tables.map((table) => ({ table, name: typeName(table.name, taken) }))
  const members = named.map(({ table, name }) => {
    const insert = table.readOnly ? 'never' : `${name}Insert`
    return [`${key(table.name)}: { row: ${name}Row; insert: ${insert} }`]
  })
  const blocks = [
    ['// Written by `valise codegen`. Run it again in place of editing this file.'],
    imports(tables),
    ['/** The type argument of `RemoteDataAdapter`. */', ...declaration('Tables', members)],
    ...named.flatMap(({ table, name }) => [rowType(table, name), insertType(table, name)]),
  ]
  const written = blocks.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'))
  return `${written.join('\n\n')}\n`
}

function imports(tables: readonly TableSchema[]): string[] {
  const used = new Set(tables.flatMap(({ fields }) => fields.map(valueType)))
  const inputs = tables.flatMap((table) => writableFields(table).map(valueType))
  if (inputs.some((type) => CONVERTIBLE.includes(type))) used.add('Input')
  const names = ['DateTime', 'Decimal', 'Input'].filter((name) => used.has(name))
  return names.length === 0 ? [] : [`import type { ${names.join(', ')} } from '@valise/client'`]
}

function rowType(table: TableSchema, name: string): string[] {
  const writable = new Set(writableFields(table))
  const members = table.fields.map((field) => [
    ...comment(field.description),
    `${writable.has(field) ? '' : 'readonly '}${key(field.name)}: ${valueType(field)}${orNull(field)}`,
  ])
  return [...comment(table.description), ...declaration(`${name}Row`, members)]
}

function insertType(table: TableSchema, name: string): string[] {
  const members = writableFields(table).map((field) => {
    const type = valueType(field)
    const input = (CONVERTIBLE.includes(type) ? `Input<${type}>` : type) + orNull(field)
    if (!field.hasDefault && !orNull(field)) return [`${key(field.name)}: ${input}`]
    // To the compiler, an object that leaves `toString` out still has the one that it inherits.
    const isInherited = Object.hasOwn(Object.prototype, field.name) && !field.name.startsWith('__')
    return [`${key(field.name)}?: ${input}${isInherited ? ` | Object['${field.name}']` : ''}`]
  })
  return table.readOnly ? [] : declaration(`${name}Insert`, members)
}

function writableFields({ fields, readOnly }: TableSchema): Field[] {
  return fields.filter((field) => !readOnly && !field.readOnly && !isAutoIncrement(field))
}

function valueType({ dataType, enumValues }: Field): string {
  const type = TYPES[dataTypes[dataType].kind]
  return type === 'string' && enumValues ? enumValues.map(literal).join(' | ') || 'never' : type
}

function orNull(field: Field): string {
  return field.required || field.inPrimaryKey || isAutoIncrement(field) ? '' : ' | null'
}

function declaration(name: string, members: readonly string[][]): string[] {
  // An interface with no members would accept any object.
  if (members.length === 0) return [`export type ${name} = Record<string, never>`]
  return [`export interface ${name} {`, ...members.flat().map((line) => `  ${line}`), '}']
}

/** `order_lines` gives `OrderLines`. A suffix keeps the result clear of keywords and globals. */
function typeName(table: string, taken: Set<string>): string {
  const words = table.split(/[\P{ID_Continue}\p{Cf}_]+/u)
  const joined = words.map((word) => word.replace(/^\p{Ll}/u, (first) => first.toUpperCase()))
  const stem = joined.join('').replace(/^(?!\p{ID_Start})/u, 'Table')
  let name = stem
  for (let count = 2; taken.has(name); count++) name = `${stem}${count}`
  taken.add(name)
  return name
}

function key(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name)
}

function literal(text: string): string {
  return `'${printable(text.replace(/['\\]/g, '\\$&'))}'`
}

function comment(text: string | undefined): string[] {
  const line = text?.trim().replace(/\s+/g, ' ').replaceAll('*/', '*\\/')
  return line ? [`/** ${printable(line)} */`] : []
}
