import type { Field } from '@valise/protocol'
import { dataTypeNamed } from '@valise/protocol/internal'
import { checkElementSize, fieldFromProperties } from '@valise/streamer/internal'
import type { JsonNode } from './json-node.js'
import { JsonNumber } from './parse-json.js'

/** PostgreSQL's bound on a numeric's scale. */
const MOST_SCALE = 1000

/** The fields of a dataset's schema, each an object of Data Abstract's properties. */
export function readSchemaFields(table: string, list: JsonNode): Field[] {
  checkElementSize(table, list.array.length, 0, 0)
  return list.map((entry) => {
    const properties = new Map([['Name', entry.member('Name').string]])
    for (const [name, value] of entry.members) {
      if (typeof value === 'boolean') properties.set(name, value ? 'True' : 'False')
      else if (value instanceof JsonNumber) properties.set(name, value.text)
      else if (typeof value !== 'object') properties.set(name, String(value))
    }
    return fieldFromProperties(properties)
  })
}

/** Fields listed by name and type. The caller's own field, if it fits, says the rest. */
export function readListedFields(
  table: string,
  list: JsonNode,
  known: readonly Field[] | undefined,
): Field[] {
  checkElementSize(table, list.array.length, 0, 0)
  return list.map((entry): Field => {
    const name = entry.member('name').string
    const type = entry.member('type')
    const dataType = dataTypeNamed(type.string)
    if (dataType === undefined) throw type.mismatch('a data type such as "datInteger"')
    const own = known?.find((field) => field.name === name && field.dataType === dataType)
    if (own) return own

    const databaseType = entry.member('databaseType').optional?.string
    const scale = entry.member('scale').optional?.int32
    if (Math.abs(scale ?? 0) > MOST_SCALE) throw entry.member('scale').mismatch('a smaller scale')
    return {
      name,
      dataType,
      ...(databaseType !== undefined && { databaseType }),
      ...(scale !== undefined && { scale }),
    }
  })
}
