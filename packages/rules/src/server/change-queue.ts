import {
  ValiseError,
  type ChangeType,
  type Delta,
  type DeltaChange,
  type Field,
  type TableSchema,
  type Value,
} from '@valise/protocol'
import { dataTypes, fieldPosition, isAutoIncrement } from '@valise/protocol/internal'
import { RowObject } from '../objects/row-object.js'
import { fromScriptValue, sameToScript } from '../values/script-values.js'

type Values = (Value | undefined)[]
type Named = ReadonlyMap<string, unknown>

interface Queued extends DeltaChange {
  readonly newValues: Values
}

/** Clear of the keys that a client draws, and still within a smallint. */
const FIRST_TEMPORARY_KEY = -20_000

/** The changes that a handler has asked `lda` for and that are not applied yet. */
export class ChangeQueue {
  #tables = new Map<TableSchema, Queued[]>()
  #nextKey = FIRST_TEMPORARY_KEY

  get isEmpty(): boolean {
    return this.#tables.size === 0
  }

  /** The row that it returns has a temporary key until it is applied, and then all that is stored. */
  insert(table: TableSchema, data: Named): RowObject {
    const values = valuesOf(table, data)
    for (const [at, field] of table.fields.entries()) {
      if (isAutoIncrement(field)) values[at] ??= fromScriptValue(field, this.#nextKey--)
    }
    return this.#add(table, 'insert', valuesOf(table), values)
  }

  update(table: TableSchema, before: Named, after: Named): RowObject {
    const changed = [...after].filter(([name, value]) => !sameToScript(value, before.get(name)))
    return this.#add(table, 'update', oldValuesOf(table, before), valuesOf(table, changed))
  }

  remove(table: TableSchema, key: Named): void {
    this.#add(table, 'delete', oldValuesOf(table, key), valuesOf(table))
  }

  discard(): void {
    this.#tables = new Map()
  }

  /** Empties the queue, whether or not the changes can be applied. */
  async apply(applyDeltas: (deltas: readonly Delta[]) => Promise<Delta[]>): Promise<void> {
    const tables = [...this.#tables]
    this.discard()
    if (tables.length === 0) return
    const deltas = tables.map(([{ name, fields }, changes]) => {
      const keyFields = fields.filter((field) => field.inPrimaryKey).map((field) => field.name)
      return { name, fields, keyFields, changes }
    })
    const replies = await applyDeltas(deltas)
    for (const [at, { changes }] of deltas.entries()) {
      for (const [index, { newValues }] of changes.entries()) {
        Object.assign(newValues, replies[at]!.changes[index]!.newValues)
      }
    }
  }

  #add(table: TableSchema, type: ChangeType, oldValues: Values, newValues: Values): RowObject {
    const changes = this.#tables.get(table) ?? []
    const recordId = changes.length + 1
    changes.push({ type, recordId, status: 'pending', message: '', oldValues, newValues })
    this.#tables.set(table, changes)
    return new RowObject(table.fields, { getAt: (at) => newValues[at] })
  }
}

function valuesOf(
  { name, fields }: TableSchema,
  entries: Iterable<readonly [string, unknown]> = [],
): Values {
  const values: Values = fields.map(() => undefined)
  for (const [key, input] of entries) {
    const at = fieldPosition(name, fields, key)
    if (input !== undefined) values[at] = fromScriptValue(fields[at]!, input)
  }
  return values
}

/** A value that may have lost digits on its way through the script would be a false conflict. */
function oldValuesOf(table: TableSchema, given: Named): Values {
  const { name, fields } = table
  const missing = fields.find((field) => field.inPrimaryKey && given.get(field.name) === undefined)
  if (missing) {
    const message = `lda needs the value of "${missing.name}" to find a row of "${name}".`
    throw new ValiseError('invalid-value', message)
  }
  const usable = [...given].filter(([key, value]) => {
    const field = fields[fieldPosition(name, fields, key)]!
    return field.inPrimaryKey || !mayBeBlurred(field, value)
  })
  return valuesOf(table, usable)
}

function mayBeBlurred(field: Field, value: unknown): boolean {
  if (value instanceof Date) return field.databaseType !== 'date'
  if (typeof value !== 'number' || dataTypes[field.dataType].kind !== 'decimal') return false
  return field.scale === undefined || !(Math.abs(value) < 10 ** (15 - field.scale))
}
