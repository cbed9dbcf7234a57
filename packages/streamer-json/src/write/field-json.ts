import type { Field } from '@valise/protocol'
import { fieldToProperties, propertyDefaults } from '@valise/streamer/internal'

/** What Data Abstract's JavaScript client needs of every field. */
const ALWAYS = new Set(['Name', 'DataType', 'LogChanges', 'InPrimaryKey'])

/** A field of a schema: the properties that say something, with real booleans and numbers. */
export function schemaFieldJson(field: Field): object {
  const members: Record<string, string | number | boolean> = {}
  for (const [name, text] of fieldToProperties(field)) {
    const unset = name === 'DisplayLabel' ? field.name : propertyDefaults.get(name)
    if (text !== unset || ALWAYS.has(name)) members[name] = typed(text, propertyDefaults.get(name)!)
  }
  return members
}

/** A field of a delta, or of rows with no schema: enough to give its values their form. */
export function listedFieldJson({ name, dataType, databaseType, scale }: Field): object {
  return { name, type: `dat${dataType}`, databaseType, scale }
}

function typed(text: string, unset: string): string | number | boolean {
  const isFlag = (value: string): boolean => value === 'True' || value === 'False'
  if (isFlag(unset) && isFlag(text)) return text === 'True'
  return unset === '0' && /^-?[1-9]\d{0,9}$/.test(text) ? Number(text) : text
}
