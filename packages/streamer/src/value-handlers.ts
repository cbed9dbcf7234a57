import { Dataset, type ChangeValues, type Delta, type Value } from '@valise/protocol'
import { coerceValue, ValueColumn, type Emitter } from '@valise/protocol/internal'
import type { FieldValueEvent, StreamerEvents } from './streamer-events.js'

type Events = Emitter<StreamerEvents>

const VALUE_EVENTS = {
  read: ['readFieldValue'],
  write: ['beforeFieldValueSerialization', 'writeFieldValue'],
} as const

/** The dataset as the field-value handlers leave it. With no handlers, the dataset itself. */
export function handleCells(events: Events, mode: 'read' | 'write', dataset: Dataset): Dataset {
  const handle = valueHandler(events, mode)
  if (!handle) return dataset
  const { name, fields, rowCount } = dataset
  const columns = fields.map((): Value[] => [])
  for (let row = 0; row < rowCount; row++) {
    for (const [at, field] of fields.entries()) {
      columns[at]!.push(handle({ name, field, row, dataset, value: dataset.get(row, at) }))
    }
  }
  const packed = columns.map((values) => new ValueColumn(values))
  return Dataset.fromColumns(name, fields, packed, rowCount)
}

/** The delta as the field-value handlers leave it. */
export function handleChanges(events: Events, mode: 'read' | 'write', delta: Delta): Delta {
  const handle = valueHandler(events, mode)
  if (!handle) return delta
  const { name, fields } = delta
  const changes = delta.changes.map((change, row) => {
    const handleSide = (side: 'old' | 'new', values: ChangeValues): ChangeValues =>
      fields.map((field, at) => {
        const held = values[at]
        const value = held instanceof Uint8Array ? held.slice() : held
        return value === undefined ? value : handle({ name, field, row, side, value })
      })
    const oldValues = handleSide('old', change.oldValues)
    return { ...change, oldValues, newValues: handleSide('new', change.newValues) }
  })
  return { ...delta, changes }
}

/** Raises a progress event for each row after the first `done`, up to `reached`. */
export function reportProgress(
  events: Events,
  event: `${'read' | 'write'}${'Dataset' | 'Delta'}Progress`,
  name: string,
  total: number,
  done = 0,
  reached = total,
): void {
  if (!events.has(event)) return
  for (let current = done + 1; current <= reached; current++) {
    events.emit(event, { name, current, total })
  }
}

function valueHandler(
  events: Events,
  mode: 'read' | 'write',
): ((event: FieldValueEvent) => Value) | undefined {
  const heard = VALUE_EVENTS[mode].filter((name) => events.has(name))
  if (heard.length === 0) return undefined
  return (event) => {
    const { field, value } = event
    for (const name of heard) events.emit(name, event)
    return event.value === value ? value : coerceValue(field, event.value)
  }
}
