import { ValiseError, type Field, type TableSchema, type Where } from '@valise/protocol'
import { planWhere } from '@valise/protocol/internal'
import type { UpdateGrant } from '../updates/update-context.js'
import type { TableGrant } from './access-policy.js'

/** One caller's grant on one table, checked against the schema. */
export interface TableRights extends UpdateGrant {
  readonly table: TableSchema
  readonly hiddenFields: readonly string[]
  /** The fields as the caller is told of them. */
  readonly fields: readonly Field[]
}

const words = new Map<string, TableGrant>([
  ['read', { read: true }],
  ['all', { read: true, insert: true, update: true, delete: true }],
])

const members = ['read', 'insert', 'update', 'delete', 'hidden', 'readOnly', 'where']

/** `undefined` if nothing is granted. A slip in a grant throws, since it could expose too much. */
export function tableRights(
  table: TableSchema,
  given: 'read' | 'all' | TableGrant,
): TableRights | undefined {
  const grant = typeof given === 'string' ? words.get(given) : given
  if (typeof grant !== 'object') throw faulty(table, "is not 'read', 'all' or an object")
  const stray = Object.keys(grant).find((member) => !members.includes(member))
  if (stray) throw faulty(table, `has "${stray}", which is none of ${members.join(', ')}`)
  const { hidden = [], readOnly = [], where } = grant
  const unknown = [...hidden, ...readOnly].find((name) =>
    table.fields.every((field) => field.name !== name),
  )
  if (unknown !== undefined) throw faulty(table, `names the unknown field "${unknown}"`)
  if (where !== undefined) checkFilter(table, where)

  const read = grant.read === true
  if (!read && (grant.update || grant.delete)) throw faulty(table, 'needs read to update or delete')
  if (!read && grant.insert !== true) return undefined
  // Part of a key is no key: without all of it, the caller cannot name a row.
  const keyed = !table.fields.some((field) => field.inPrimaryKey && hidden.includes(field.name))
  return {
    table,
    read,
    insert: keyed && grant.insert === true,
    update: keyed && grant.update === true,
    delete: keyed && grant.delete === true,
    hiddenFields: hidden,
    readOnlyFields: readOnly,
    rowFilter: where,
    fields: table.fields
      .filter((field) => !hidden.includes(field.name))
      .map(({ column: _column, inPrimaryKey, ...field }) => ({
        ...field,
        ...(keyed && inPrimaryKey && { inPrimaryKey }),
        ...(readOnly.includes(field.name) && { readOnly: true }),
      })),
  }
}

/** Its own errors would reach the caller, and they list hidden fields. */
function checkFilter(table: TableSchema, where: Where): void {
  try {
    planWhere(where, { table: table.name, fields: table.fields })
  } catch (cause) {
    throw faulty(table, 'has a "where" that cannot be used', cause)
  }
}

function faulty(table: TableSchema, fault: string, cause?: unknown): ValiseError {
  return new ValiseError('invalid-policy', `The grant on table "${table.name}" ${fault}.`, {
    cause,
  })
}
