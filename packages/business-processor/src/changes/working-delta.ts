import {
  ValiseError,
  type ChangeType,
  type ChangeValues,
  type Delta,
  type DeltaChange,
  type TableSchema,
} from '@valise/protocol'
import { coerceValue, noValues } from '@valise/protocol/internal'
import type { ProcessedDelta } from '../processor/processor-events.js'
import type { Connection } from '../statements/connection.js'
import type { TableTarget } from './table-target.js'
import { firstCarried, WorkingChange } from './working-change.js'

type NamedValues = Readonly<Record<string, unknown>>

/** One attempt's copy of a delta, which must be conformed to its table's fields. */
export class WorkingDelta implements ProcessedDelta {
  readonly changes: WorkingChange[]
  /** Changes can be added until their order is worked out. */
  open = true
  readonly #sent: Delta
  #lastRecordId: number | undefined

  constructor(
    sent: Delta,
    readonly target: TableTarget,
    readonly connection: Connection,
  ) {
    this.#sent = sent
    this.changes = sent.changes.map((change) => new WorkingChange(this, change, false))
  }

  get name(): string {
    return this.table.name
  }

  get table(): TableSchema {
    return this.target.table
  }

  get reduced(): boolean {
    return this.#sent.reduced === true
  }

  addChange(
    type: ChangeType,
    { oldValues = {}, newValues = {} }: { oldValues?: NamedValues; newValues?: NamedValues } = {},
  ): WorkingChange {
    if (!this.open) {
      const message = `It is too late to add a change to the delta of "${this.name}". Do so in beforeProcessDelta, or call applyDeltas.`
      throw new ValiseError('invalid-state', message, { table: this.name })
    }
    this.#lastRecordId ??= this.changes.reduce((most, { recordId }) => Math.max(most, recordId), 0)
    const sent: DeltaChange = {
      type,
      recordId: ++this.#lastRecordId,
      status: 'pending',
      message: '',
      oldValues: this.#byPosition(oldValues),
      newValues: this.#byPosition(newValues),
    }
    const change = new WorkingChange(this, sent, true)
    this.changes.push(change)
    return change
  }

  discard(): void {
    for (const change of this.changes) change.discard()
  }

  /** The answer to each change that was sent, under all of the table's fields. */
  reply(): Delta {
    const { name, changes } = this.#sent
    const { fields } = this.table
    return {
      name,
      fields,
      keyFields: this.target.sql.key.map((at) => fields[at]!.name),
      changes: this.changes.slice(0, changes.length).map(answer),
    }
  }

  #byPosition(named: NamedValues): ChangeValues {
    const { fields } = this.table
    let values = noValues(fields.length)
    for (const [name, input] of Object.entries(named)) {
      const at = this.target.positionOf(name)
      if (input !== undefined) values = values.with(at, coerceValue(fields[at]!, input))
    }
    return values
  }
}

function answer(change: WorkingChange): DeltaChange {
  const { type, recordId, status, message, failure, sent, stored } = change
  let { oldValues, newValues } = sent
  if (failure?.code === 'conflict') newValues = stored ?? noValues(newValues.length)
  else if (status === 'resolved' && type !== 'delete') {
    // A client takes over each value that differs between the two sides.
    if (newValues.includes(undefined)) {
      newValues = newValues.map((value, at) => firstCarried(value, sent.oldValues[at]))
    }
    oldValues = newValues
    const isWhole = stored && !change.replyEdits && !stored.includes(undefined)
    newValues = isWhole
      ? stored
      : oldValues.map((value, at) => firstCarried(change.valueInReply(at), value))
  }
  const reply = { type, recordId, status, message, oldValues, newValues }
  return failure ? { ...reply, failure } : reply
}
