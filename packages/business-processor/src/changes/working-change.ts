import type {
  AnyRow,
  ChangeFailure,
  ChangeStatus,
  ChangeType,
  ChangeValues,
  DeltaChange,
  TableSchema,
  Value,
} from '@valise/protocol'
import {
  changesField,
  checkValue,
  coerceValue,
  isAutoIncrement,
  sameValue,
} from '@valise/protocol/internal'
import type { ProcessedChange } from '../processor/processor-events.js'
import { readRows } from '../statements/read-rows.js'
import type { TableTarget } from './table-target.js'
import type { WorkingDelta } from './working-delta.js'

/** One attempt's copy of a change. Its values have one entry for each of the table's fields. */
export class WorkingChange implements ProcessedChange {
  readonly type: ChangeType
  readonly recordId: number
  status: ChangeStatus = 'pending'
  message = ''
  failure: ChangeFailure | undefined
  discarded = false
  /** It stays pending, because a change that it depends on failed. */
  held = false
  oldValues: ChangeValues
  newValues: ChangeValues
  /** The row before any change of the request, or `null` if there was none; if it was looked up. */
  original: ChangeValues | null | undefined
  /** The original is locked and matches the old values, so any later difference is our own doing. */
  verified = false
  /** The row as the database last showed it after the change. */
  stored: ChangeValues | undefined
  /** Fields that are written as NULL for now, to get out of a cycle. */
  postponed: readonly number[] | undefined
  /** What handlers set once the change was applied. */
  replyEdits: Map<number, Value> | undefined
  #assigned: Set<number> | undefined

  /** `trusted` is for a change that a handler made, which no grant binds. */
  constructor(
    readonly delta: WorkingDelta,
    readonly sent: DeltaChange,
    readonly trusted: boolean,
  ) {
    this.type = sent.type
    this.recordId = sent.recordId
    this.oldValues = sent.oldValues
    this.newValues = sent.newValues
    if (sent.type !== 'update') return
    for (const at of this.target.sql.key) {
      if (this.oldValues[at] === undefined)
        this.oldValues = this.oldValues.with(at, sent.newValues[at])
    }
  }

  get target(): TableTarget {
    return this.delta.target
  }

  get table(): TableSchema {
    return this.target.table
  }

  get applied(): boolean {
    return this.status === 'resolved' && !this.discarded
  }

  /** Values that hold the key under which the row is now to be found. */
  get currentKey(): ChangeValues {
    return this.stored ?? (this.type === 'insert' ? this.newValues : this.oldValues)
  }

  get(field: string): Value | undefined {
    return this.valueInReply(this.target.positionOf(field))
  }

  set(field: string, input: unknown): void {
    const at = this.target.positionOf(field)
    const value = coerceValue(this.table.fields[at]!, input)
    checkValue(this.table.fields[at]!, value)
    if (this.status === 'resolved') {
      ;(this.replyEdits ??= new Map()).set(at, value)
      return
    }
    // The database may hold something other than the old value, unless this only undoes an edit.
    if (!changesField(this.sent, at)) (this.#assigned ??= new Set()).add(at)
    this.newValues = this.newValues.with(at, value)
  }

  getOld(field: string): Value | undefined {
    return this.oldValues[this.target.positionOf(field)]
  }

  setOld(field: string, input: unknown): void {
    const at = this.target.positionOf(field)
    this.oldValues = this.oldValues.with(at, coerceValue(this.table.fields[at]!, input))
    this.verified = false
  }

  discard(): void {
    if (this.status !== 'pending') return
    this.status = 'resolved'
    this.discarded = true
    this.message = 'Discarded by a handler on the server.'
  }

  hold(): void {
    this.held = true
    this.message = 'Not applied, because it depends on a change that failed.'
  }

  fail(failure: ChangeFailure, message: string): void {
    this.status = 'failed'
    this.failure = failure
    this.message = message
    this.discarded = false
    this.stored = undefined
  }

  async readRow(): Promise<AnyRow | undefined> {
    if (this.status === 'pending' && this.type === 'insert') return undefined
    const [row] = await readRows(this.delta.connection, this.target, [this.currentKey])
    if (!row || !(row.visible || this.trusted)) return undefined
    const entries = row.values.flatMap((value, at) =>
      value === undefined ? [] : [[this.table.fields[at]!.name, value] as const],
    )
    return Object.fromEntries(entries)
  }

  /** Whether the new value is a stand-in for a key that the database has yet to generate. */
  isTemporary(at: number): boolean {
    const value = this.newValues[at]
    const negative = (typeof value === 'number' || typeof value === 'bigint') && value < 0
    return negative && this.type === 'insert' && isAutoIncrement(this.table.fields[at]!)
  }

  writes(at: number): boolean {
    const value = this.newValues[at]
    if (value === undefined || this.type === 'delete') return false
    if (this.type === 'insert') return !this.isTemporary(at)
    return !sameValue(value, this.oldValues[at]) || this.#assigned?.has(at) === true
  }

  /** The positions of the fields that it writes. */
  written(): number[] {
    const positions = []
    for (let at = 0; at < this.newValues.length; at++) if (this.writes(at)) positions.push(at)
    return positions
  }

  /** The positions of the old values that must still hold, besides the key. */
  checked(): number[] {
    const { mode, locators, userFields, sql } = this.target
    if (this.type === 'insert' || mode === 'whereKeyOnly') return []
    const all = mode === 'whereAll' || this.type === 'delete'
    const userDefined = mode.endsWith('UserDefined')
    // What a handler sets, such as the time of the change, is no ground for a conflict.
    return (userDefined ? userFields : sql.target.positions).filter(
      (at) =>
        this.oldValues[at] !== undefined &&
        (userDefined || all || changesField(this.sent, at)) &&
        !locators.includes(at),
    )
  }

  valueToWrite(at: number): Value | undefined {
    return this.postponed?.includes(at) ? null : this.newValues[at]
  }

  /** The field's value before the change, as far as it is known. */
  valueBefore(at: number): Value | undefined {
    return firstCarried(this.original?.[at], this.oldValues[at])
  }

  /** The field's value after the change, as far as it is known before it is applied. */
  valueAfter(at: number): Value | undefined {
    return this.type === 'insert' || this.writes(at) ? this.newValues[at] : this.valueBefore(at)
  }

  valueInDatabase(at: number): Value | undefined {
    return firstCarried(this.stored?.[at], this.newValues[at])
  }

  valueInReply(at: number): Value | undefined {
    return firstCarried(this.replyEdits?.get(at), this.valueInDatabase(at))
  }
}

/** Like `??`, but NULL is a value. */
export function firstCarried(a: Value | undefined, b: Value | undefined): Value | undefined {
  return a === undefined ? b : a
}
