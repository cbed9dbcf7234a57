import type {
  ChangeFailure,
  ChangeStatus,
  ChangeType,
  ChangeValues,
  Delta,
  DeltaChange,
  Field,
  Value,
} from '@valise/protocol'
import { decodeValue, valueToJson } from '@valise/protocol/internal'

// Receipts outlive releases: changing this layout needs a new RECEIPT_VERSION.

/** A value as `valueToJson` gives it; `[]` if not carried; `{}` for an old one equal to the new. */
type StoredValue = null | boolean | number | string | object

/** Either side may stop short, where the rest is not carried. */
type StoredChange = [
  type: ChangeType,
  recordId: number,
  status: ChangeStatus,
  message: string,
  oldValues: StoredValue[],
  newValues: StoredValue[],
  failure?: ChangeFailure,
]

interface StoredDelta extends Omit<Delta, 'changes'> {
  readonly changes: readonly StoredChange[]
}

const NOT_CARRIED: StoredValue = []
const AS_NEW: StoredValue = {}

export function replyToText(reply: readonly Delta[]): string {
  const stored = reply.map(({ name, fields, keyFields, changes }): StoredDelta => ({
    name,
    fields: fields.map(({ name, dataType, databaseType, scale }) => {
      return { name, dataType, databaseType, scale }
    }),
    keyFields,
    changes: changes.map(storeChange),
  }))
  return JSON.stringify(stored)
}

export function replyFromText(text: string): Delta[] {
  // The row's version has said that `replyToText` wrote it.
  return (JSON.parse(text) as StoredDelta[]).map((delta) => ({
    ...delta,
    changes: delta.changes.map((change) => restoreChange(delta.fields, change)),
  }))
}

function storeChange(change: DeltaChange): StoredChange {
  const { type, recordId, status, message, oldValues, newValues, failure } = change
  const olds = carried(oldValues).map((old, at) =>
    old !== undefined && Object.is(old, newValues[at]) ? AS_NEW : storeValue(old),
  )
  const news = carried(newValues).map(storeValue)
  const stored: StoredChange = [type, recordId, status, message, olds, news]
  if (failure) stored.push(failure)
  return stored
}

/** The values up to the last that is carried. */
function carried(values: ChangeValues): ChangeValues {
  return values.slice(0, values.findLastIndex((value) => value !== undefined) + 1)
}

function storeValue(value: Value | undefined): StoredValue {
  return value === undefined ? NOT_CARRIED : valueToJson(value)
}

function restoreChange(fields: readonly Field[], stored: StoredChange): DeltaChange {
  const [type, recordId, status, message, olds, news, failure] = stored
  const restore = (side: readonly StoredValue[], at: number): Value | undefined => {
    const value = at < side.length ? side[at] : NOT_CARRIED
    if (value === null || typeof value !== 'object') return decodeValue(fields[at]!, value)
    return Array.isArray(value) ? undefined : restore(news, at)
  }
  const oldValues = fields.map((_, at) => restore(olds, at))
  const newValues = fields.map((_, at) => restore(news, at))
  return { type, recordId, status, message, oldValues, newValues, ...(failure && { failure }) }
}
