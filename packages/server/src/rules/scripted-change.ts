import type { ProcessedChange, ProcessedDelta } from '@valise/business-processor'
import { readRows, type WorkingChange } from '@valise/business-processor/internal'
import {
  ValiseError,
  type ChangeStatus,
  type ChangeType,
  type ChangeValues,
  type TableSchema,
  type Value,
} from '@valise/protocol'
import type { RuleRow } from '@valise/rules'
import { ChangeObject, deltaObject, type RuleChange } from '@valise/rules/internal'

const changes = new WeakMap<ProcessedChange, ScriptedChange>()
const deltas = new WeakMap<ProcessedDelta, object>()

/** A processor's change, with what scripts need of it. */
export class ScriptedChange implements RuleChange {
  readonly object: ChangeObject = new ChangeObject(this)
  readonly #change: WorkingChange
  /** `null` if there is no such row, and missing until it has been read. */
  #original: ChangeValues | null | undefined

  private constructor(change: WorkingChange) {
    this.#change = change
    if (change.type === 'insert') this.#original = null
  }

  /** The same one for every event of an attempt. */
  static of(change: ProcessedChange): ScriptedChange {
    let scripted = changes.get(change)
    // Every change that handlers see is a working one.
    if (!scripted) changes.set(change, (scripted = new ScriptedChange(change as WorkingChange)))
    return scripted
  }

  /** Scripts cannot wait for a property, so the rows of a delta's changes are read beforehand. */
  static async readOriginals(all: readonly ProcessedChange[]): Promise<void> {
    const open = all.filter(({ type, status }) => type !== 'insert' && status === 'pending')
    const list = open.map((change) => ScriptedChange.of(change))
    if (list.length === 0) return
    const { delta, target } = list[0]!.#change
    const keys = list.map((each) => each.#change.oldValues)
    const rows = await readRows(delta.connection, target, keys)
    for (const [index, each] of list.entries()) {
      const [row, { trusted, original }] = [rows[index], each.#change]
      // A cascade of this request may have moved or deleted the row since it was locked.
      each.#original = row && (row.visible || trusted) ? row.values : (original ?? null)
    }
  }

  get table(): TableSchema {
    return this.#change.table
  }

  get type(): ChangeType {
    return this.#change.type
  }

  get recordId(): number {
    return this.#change.recordId
  }

  get status(): ChangeStatus {
    return this.#change.status
  }

  get error(): string | null {
    return this.status === 'failed' ? this.#change.message : null
  }

  set error(message: string | null) {
    if (this.status !== 'failed') {
      throw new ValiseError('invalid-state', 'This change has no error. Call fail to refuse it.')
    }
    this.#change.message = message ?? ''
  }

  get oldValues(): RuleRow {
    return {
      getAt: (at) => this.#change.oldValues[at],
      setAt: (at, value) => this.#change.setOld(this.#nameAt(at), value),
    }
  }

  get newValues(): RuleRow {
    return { getAt: (at) => this.#change.valueInReply(at), ...this.#setter() }
  }

  get originalRow(): { getAt(position: number): Value } | undefined {
    const original = this.#read()
    return original ? { getAt: (at) => original[at] ?? null } : undefined
  }

  /** What a client says of the fields that it leaves alone counts only where no row can be read. */
  get finalRow(): RuleRow {
    const change = this.#change
    const base = this.#read() ?? change.oldValues
    const isNew = (at: number): boolean =>
      change.type === 'insert' || change.stored !== undefined || change.writes(at)
    return {
      getAt: (at) => (isNew(at) ? change.valueInReply(at) : base[at]) ?? null,
      ...this.#setter(),
    }
  }

  /** Whether the row was looked for and is not there, or not the caller's. */
  get isGone(): boolean {
    return this.#original === null && this.#change.original === null
  }

  discard(): void {
    this.#change.discard()
  }

  #setter(): Pick<RuleRow, 'setAt'> {
    if (this.type === 'delete') return {}
    return { setAt: (at, value) => this.#change.set(this.#nameAt(at), value) }
  }

  #nameAt(position: number): string {
    return this.table.fields[position]!.name
  }

  #read(): ChangeValues | null {
    const original = this.#original === undefined ? this.#change.original : this.#original
    if (original !== undefined) return original
    if (this.status !== 'pending') return null
    const message = 'The row of this change has not been read. Use it in beforeProcessDeltaChange.'
    throw new ValiseError('invalid-state', message)
  }
}

/** A processor's delta as scripts see it: the same object for every event of an attempt. */
export function scriptedDelta(delta: ProcessedDelta): object {
  const object =
    deltas.get(delta) ??
    deltaObject({
      table: delta.table,
      reduced: delta.reduced,
      count: () => delta.changes.length,
      changeAt: (index) => delta.changes[index] && ScriptedChange.of(delta.changes[index]).object,
      addChange: (type) => ScriptedChange.of(delta.addChange(type)).object,
      discard: () => delta.discard(),
    })
  deltas.set(delta, object)
  return object
}
