import { ValiseError, type ChangeType, type TableSchema } from '@valise/protocol'
import { describeValue } from '@valise/protocol/internal'
import { HostObject } from '@valise/script'
import { findField } from './change-object.js'

/** A delta on its way to the database. */
export interface RuleDelta {
  readonly table: TableSchema
  readonly reduced: boolean
  count(): number
  changeAt(index: number): HostObject | undefined
  addChange(type: ChangeType): HostObject
  discard(): void
}

/** A delta as a script sees it. Brackets reach its changes. */
export function deltaObject(delta: RuleDelta): HostObject {
  const { table } = delta
  const members = {
    name: table.name,
    get count() {
      return delta.count()
    },
    fieldCount: table.fields.length,
    isReduced: delta.reduced,
    addChange(type: unknown = 'insert') {
      if (type === 'insert' || type === 'update' || type === 'delete') return delta.addChange(type)
      const message = `addChange takes 'insert', 'update' or 'delete', not ${describeValue(type)}.`
      throw new ValiseError('invalid-value', message)
    },
    getField(key: unknown) {
      const index = findField(table, typeof key === 'number' ? String(key) : textOf(key))
      return { ...table.fields[index], index }
    },
    discard: () => delta.discard(),
  }
  return HostObject.of(members, {
    className: 'Delta',
    indexer: { get: (key) => (/^\d+$/.test(key) ? delta.changeAt(Number(key)) : undefined) },
  })
}

function textOf(key: unknown): string {
  return typeof key === 'string' ? key : describeValue(key)
}
